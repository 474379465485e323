"""The decision of a study of real days: a few options, each a fleet and a crew, of which one is recommended.

`result` has the types that `answers.json` and the page share.
"""
