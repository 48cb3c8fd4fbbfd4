"""Who bids and on what terms: requirements, excusals, transfers, direct customers and undertakings."""
