"""The documents and files of a released result. Everything here reads the stored statement."""
