"""The layer reserved for wire formats and links. It holds no code yet."""
