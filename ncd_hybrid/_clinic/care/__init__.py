"""What a result says of each packet and appointment: which are past, which are still due, and what their fate is."""
