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
PEOPLE = 5_000
"""In one file."""
LOTS = 200
BIDS_IN_SUBMISSION = 2_000
BIDS_IN_CASE = 500_000
LEDGER_EVENTS = 100_000
COSTS_IN_EVENT = 100_000
CUSTOMER_ACCOUNTS = 100_000
REQUESTS_PER_MINUTE = 1_200
"""With one token."""
FIRM_REQUESTS_PER_MINUTE = 2_400
"""With all of a firm's tokens."""
SUBMISSIONS_PER_MINUTE = 600
"""From one firm, through the portal and the API together."""
SUBMISSIONS_WAITING = 16
"""From one firm in one web process, behind the one that is being stored."""
WAITING_BYTES = 512 * 1024 * 1024
"""Of all the submissions that one web process holds."""
WAITING_BYTES_PER_FIRM = 64 * 1024 * 1024
STORED_BYTES_PER_FIRM = 100 * 1024 * 1024
"""Of all its submissions to one auction."""
ERRORS_LISTED = 200
"""In one answer of the API."""
DIGITS = 18
"""On either side of the decimal point."""
