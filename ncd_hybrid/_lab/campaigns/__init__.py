"""Tools for researchers: the generator, campaigns, tables and figures."""
