"""`dms demo`: a made-up clearing house, built through the real actions."""
