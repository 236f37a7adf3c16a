"""What a failed day teaches the master: cores, and their lifts."""
