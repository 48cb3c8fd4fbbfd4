"""The clearing house's own files on a lot."""
