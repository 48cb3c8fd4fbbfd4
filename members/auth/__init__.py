"""Signing in: passwords, second factors, single sign-on, sessions and API tokens."""
