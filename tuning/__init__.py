"""Sweeps and searches over many journeys. docs/tuning.md describes them."""
