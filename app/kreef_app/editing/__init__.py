"""Changes to a saved study, as the browser asks for them."""
