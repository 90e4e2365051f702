"""TTOBench's tracks, trains and journeys."""
