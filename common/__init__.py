"""Errors, units and other helpers that know nothing of trains."""
