"""Consulting the default committee."""
