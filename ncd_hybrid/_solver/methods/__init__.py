"""The exact methods: the Benders loop with its masters, days and cuts put together, and the methods to compare it with."""
