"""The options of a solve, and the plug-ins that they may name."""
