"""How people prove who they are, and for how long it lasts. allauth does the work; these are its hooks."""
