"""Keeping to an earlier plan: what a replan is handed, and what that means for the problem in numbers."""
