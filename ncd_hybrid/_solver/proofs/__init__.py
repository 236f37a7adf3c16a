"""Finding a proof of a result's bound. Nothing here has to be trusted, since the checker has the last word."""
