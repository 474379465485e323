"""The decision of a study of real days: a few options, each a fleet and a crew, of which one is recommended.

`survey` finds roughly what each fleet and crew serves, and `search` measures the most promising ones by
cross-validation, on the folds of `days` and with the simulations of `trials`. `deciding` runs the whole, and
`result` has the types that `answers.json` and the page share.
"""
