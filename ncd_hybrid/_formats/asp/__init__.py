"""Instances as ASP facts."""
