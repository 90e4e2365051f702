"""The records of a study, and its folder."""
