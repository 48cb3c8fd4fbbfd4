"""The API's root, and its routes for results, defaults, the ledger and accounts (docs/api.md)."""
