"""A detailed trace, read and drawn as one page."""
