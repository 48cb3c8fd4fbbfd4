"""Direct customers' deposits follow the ledger, in the posting's transaction."""

from auctions.models import Default
from members.deposits.actions import apply_to_loss, return_deposit
from members.models import User
from waterfall.ledger import events, store
from waterfall.rules.ledger.state import Outcome


def move_deposits(*, default: Default, outcome: Outcome, by: User | str, **_: object) -> None:
    """What comes back to a deposit after the conclusion goes straight on to its customer."""
    reference = f"{default}, {outcome.id}"
    for party, units in sorted(store.deposit_changes(default, outcome), key=lambda change: change[1]):
        assert party.deposit is not None
        amount = events.from_units(units, default.currency)
        apply_to_loss(party.deposit, by=by, amount=amount, reference=reference)
        if default.concluded_at:
            return_deposit(party.deposit, by=by, reference=reference)
