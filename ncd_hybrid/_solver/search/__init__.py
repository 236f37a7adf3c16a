"""Good schedules at any time. Nothing here proves anything."""
