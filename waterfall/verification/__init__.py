"""`dms verify`: the log, the receipts, the results and the deposits, each checked against the others."""
