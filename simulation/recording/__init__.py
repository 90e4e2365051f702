"""Keeps what the controller saw, believed and decided, in a bounded size."""
