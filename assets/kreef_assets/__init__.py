"""Styles, icons and scripts that the dashboard serves."""
