"""Defaults, lots and specifications; announcing, postponing and withdrawing."""
