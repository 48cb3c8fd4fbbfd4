"""The forms of the register and of signing in."""
