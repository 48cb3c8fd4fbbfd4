"""Money across auctions and defaults, as plain exact Python (docs/ledger.md)."""
