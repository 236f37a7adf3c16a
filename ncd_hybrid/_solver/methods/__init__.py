"""The exact methods: the Benders loop put together from its parts, and the methods to compare it with."""
