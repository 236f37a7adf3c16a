"""What all of our HTML shares: the frame of a file that needs no network, and the chart of a day."""
