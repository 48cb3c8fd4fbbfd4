"""What people type on the desk."""
