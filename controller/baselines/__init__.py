"""Drivers that use no solver: the yardsticks for the MPC, and its fallback."""
