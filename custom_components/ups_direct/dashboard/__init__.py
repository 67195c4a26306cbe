"""Serves the cards in `frontend/`, and tells them what they cannot learn from entities."""
