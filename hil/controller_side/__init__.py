"""The controller as a program on a link."""
