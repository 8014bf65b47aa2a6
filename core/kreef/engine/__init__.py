"""The yearly loop, its random streams and its results."""
