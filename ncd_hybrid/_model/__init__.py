"""The model that all parts share: an instance as its author stated it, its validation, a result, and a proof."""
