"""Synthetic instances: like the paper's, with a clinic's rules, or with days that are hard to schedule."""
