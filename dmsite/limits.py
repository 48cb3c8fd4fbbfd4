"""The stated limits. Input that passes one is refused before any work is done on it."""

UPLOAD_BYTES = 25 * 1024 * 1024
UNPACKED_BYTES = 250 * 1024 * 1024
COLUMNS = 1_000
CELLS = 5_000_000
POSITIONS = 100_000
CONTRACTS = 10**13
"""In one position, so that the sum of all of them fits the database's integers."""
PARTIES = 1_000
LOTS = 200
BIDS_IN_SUBMISSION = 2_000
BIDS_IN_CASE = 500_000
REQUESTS_A_MINUTE = 1_200
DIGITS = 18
"""On either side of the decimal point."""
