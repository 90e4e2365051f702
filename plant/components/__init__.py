"""The physical models of the true train, one for each component."""
