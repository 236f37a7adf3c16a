"""Workers: the processes that solvers run in, the supervisor that runs them, and the deadlines that stop them."""
