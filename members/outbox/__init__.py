"""The page of unsent mail."""
