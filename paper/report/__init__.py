"""The reports of a plan in the paper's formulation, and of the reproduction."""
