"""Plant and controller as separate programs on a real link."""
