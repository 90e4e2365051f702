"""The records of a run and of a plan."""
