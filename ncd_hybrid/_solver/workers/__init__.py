"""The processes that solvers run in, and the clock that stops them."""
