"""Thin doors onto the actions and queries."""
