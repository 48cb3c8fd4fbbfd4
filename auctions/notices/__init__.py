"""Notices, their texts and their PDFs."""
