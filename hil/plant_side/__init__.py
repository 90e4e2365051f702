"""The plant as a program on a link."""
