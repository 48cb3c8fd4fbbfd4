"""Pages: thin doors onto the actions and queries."""
