"""Instances and results as JSON."""
