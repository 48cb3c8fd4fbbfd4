"""The stated limits. Input that passes one is refused before any work is done on it."""

UPLOAD_BYTES = 100 * 1024 * 1024
"""A file: 400 bytes for each of the most positions."""
BODY_BYTES = 25 * 1024 * 1024
"""A form, a paste or a JSON body, without its files."""
UNPACKED_BYTES = 600 * 1024 * 1024
CASE_BYTES = 250 * 1024 * 1024
COLUMNS = 1_000
CELLS = 10_000_000
POSITIONS = 250_000
CONTRACTS = 10**13
"""In one position, so that the sum of all of them fits the database's integers."""
PARTIES = 1_000
LOTS = 200
BIDS_IN_SUBMISSION = 2_000
BIDS_IN_CASE = 500_000
LEDGER_EVENTS = 100_000
COSTS_IN_EVENT = 100_000
CUSTOMER_ACCOUNTS = 100_000
REQUESTS_PER_MINUTE = 1_200
DIGITS = 18
"""On either side of the decimal point."""
