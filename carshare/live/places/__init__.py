"""`design`: the places that `planning/places` chooses, judged in live service."""
