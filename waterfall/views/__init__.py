"""Views. They hold no logic, and call the actions and queries."""
