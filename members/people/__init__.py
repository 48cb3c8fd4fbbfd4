"""Who has access, and in which role."""
