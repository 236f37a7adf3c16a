"""The independent checker. It reads the rules off the instance, and shares no logic with a solver or the clinic."""
