"""What goes on record: the audit log, keys and encryption, canonical JSON and mail."""
