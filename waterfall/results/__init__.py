"""Releasing a result, its pages, and second auctions."""
