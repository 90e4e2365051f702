"""What `hydrail check` shows."""
