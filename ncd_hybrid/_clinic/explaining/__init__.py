"""Why a packet was left out. Importing this loads no solver."""
