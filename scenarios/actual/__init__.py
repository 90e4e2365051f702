"""What really happens on a journey. The controller may not import it."""
