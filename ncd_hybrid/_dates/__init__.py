"""Choosing dates: the clingo master, and the bound prover beside it."""
