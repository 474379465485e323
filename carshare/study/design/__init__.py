"""A study's designs of places.

`config` has the key `design`, and `jobs` derives the `job_settings` from it. The jobs themselves are in
`choosing` and `judging`.
"""
