"""GPX tracks and routes."""
