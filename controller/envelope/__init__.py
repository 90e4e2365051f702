"""The speed envelope that planner and drive share: margins, and the braking curves they give."""
