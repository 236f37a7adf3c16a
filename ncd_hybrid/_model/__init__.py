"""An instance as its author stated it, its results, and the checker. Nothing here imports a solver."""
