"""How a declaration reaches the ledger, which this package may not import. The sender is `Default`."""

from django.dispatch import Signal

default_declaring = Signal()
"""Sent in the declaration's transaction before any other lock, with `defaulter` and `is_drill`."""

default_declared = Signal()
"""Sent in the same transaction once the default exists, with `default` and `by`."""

replenishment_queried = Signal()
"""Sent with `firm`. A receiver returns what the firm has to replenish of its fund, and writes nothing."""
