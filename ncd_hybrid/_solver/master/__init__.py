"""The clingo master, which chooses the dates."""
