"""A sweep or a tuning in the terminal and as a page."""
