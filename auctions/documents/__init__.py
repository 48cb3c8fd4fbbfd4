"""The papers that go out before the close, and the store that keeps every rendered file."""
