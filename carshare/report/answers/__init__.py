"""The planner's questions, each answered in sentences computed from the results."""
