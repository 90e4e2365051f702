"""Section IV again: the three days, and the verdict on each claim."""
