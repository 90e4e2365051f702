"""The closed loop, its scores and the stored run."""
