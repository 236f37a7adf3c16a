"""The exact methods, and what runs them."""
