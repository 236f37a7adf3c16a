"""The problem, its results and its checker. Nothing here imports a solver."""
