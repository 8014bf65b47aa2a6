"""What users have saved. Nothing here is ever evicted."""
