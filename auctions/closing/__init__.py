"""The close: moving it, holding it and opening the book."""
