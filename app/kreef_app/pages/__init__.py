"""The pages. Each is a generator of components, so that its controls show even while its results cannot."""
