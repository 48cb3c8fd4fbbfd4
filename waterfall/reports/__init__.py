"""What goes out with a released result. Everything here reads the stored statement."""
