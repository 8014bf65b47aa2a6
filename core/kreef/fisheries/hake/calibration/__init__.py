"""The builder of `reference_set.json`. Nothing here runs in a projection."""
