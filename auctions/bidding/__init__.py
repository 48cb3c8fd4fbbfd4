"""Taking bids: the portal, receipts, manual entries, mistakes and decisions."""
