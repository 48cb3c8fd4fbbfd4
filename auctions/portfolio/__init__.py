"""The defaulter's positions: imports, changes by hand and the lot builder."""
