"""The database: fields, append-only triggers, locks, the pool and the clock."""
