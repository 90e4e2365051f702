"""Section III as printed. docs/design/paper-formulation.md has the corrections."""
