"""The clearing house's own resources, and its cooling-off period."""
