"""A default's evidence pack and its report: asking for them, making them, and checking a pack offline."""
