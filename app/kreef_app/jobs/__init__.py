"""The disk-cached job queue, its workers and the work that they do."""
