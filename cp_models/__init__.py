"""OR-Tools models over plain data. Nothing here imports ncd_hybrid."""
