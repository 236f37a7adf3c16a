"""The exact methods: Benders decomposition, and those that it is compared with."""
