"""Population dynamics that fisheries and the assessment share."""
