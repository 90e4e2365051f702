"""The true train: SimPy processes, component models, sensors and protection."""
