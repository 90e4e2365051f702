"""Section III as printed. docs/paper.md has the corrections."""
