"""What a failed day teaches the master: cores, their lifts, and the audit of both."""
