"""Direct customers' deposits."""
