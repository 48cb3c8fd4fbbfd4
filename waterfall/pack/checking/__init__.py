"""`dms checkpack`. Nothing here imports Django."""
