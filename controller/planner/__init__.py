"""The convex problem over the remaining route, and its solvers."""
