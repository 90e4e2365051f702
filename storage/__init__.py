"""A run's folder: where it goes, how it is written as the run goes, and how it is read again."""
