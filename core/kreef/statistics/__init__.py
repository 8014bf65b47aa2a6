"""Performance statistics and their summaries over simulations."""
