"""The master's linear twin, and the bounds that are proved with it."""
