"""Campaigns: many runs, of several configurations on several instances, with their tables and figures."""
