"""The ledger's part in declaring a default. `waterfall.apps` connects these to the signals."""

from dataclasses import replace
from decimal import Decimal

from auctions.models import Default
from members.models import Firm, User
from waterfall.ledger import events, store
from waterfall.ledger.locks import lock_currency, lock_ledger
from waterfall.rules.ledger.events import Resource


def lock_for_declaration(*, defaulter: Firm, is_drill: bool, **_: object) -> None:
    if not is_drill:
        lock_currency(defaulter.currency, with_proposals=False)


def fund_to_replenish(*, firm: Firm, **_: object) -> Decimal:
    state = store.load_stored(store.real_ledger(firm.currency)).state
    return events.from_units(state.to_replenish[Resource(firm.code, "fund")], firm.currency)


def enter_default(*, default: Default, by: User, **_: object) -> None:
    """A drill of the real members starts from the real balances."""
    loaded = store.load(lock_ledger(default, with_proposals=False), default)
    if default.is_drill and default.defaulter_id:
        opening = store.state_of_currency(default.currency).opening_balances(events.today(loaded.state))
        opening = replace(opening, date=loaded.unposted[0].date)
        loaded.unposted.insert(0, opening)
    store.record_unposted(loaded, by=by)
