"""Simulate a hydrogen fuel-cell hybrid train under model-predictive control."""
