"""The subproblem: whether the appointments of one day fit, and where."""
