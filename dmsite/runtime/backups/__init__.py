"""`dms backup` and `dms restore`."""
