"""A user's own costs and constraints: what they are written in, and how a problem takes them."""
