"""A run's scores, what it gave up, and the verdicts on its requirements."""
