"""Sweeps and searches over many journeys. docs/guide/tuning.md describes them."""
