"""Plant and controller as separate programs on a real link. docs/guide/hardware-in-the-loop.md describes it."""
