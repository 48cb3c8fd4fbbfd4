"""A default's money across its auctions, and its conclusion."""
