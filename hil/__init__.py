"""Plant and controller as separate programs on a real link. docs/hil.md describes it."""
