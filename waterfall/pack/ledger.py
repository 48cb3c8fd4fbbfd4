"""One default's part of its ledger. What other defaults took is given as balances, with none of their bids."""

from datetime import date

from auctions.models import Default
from waterfall.ledger import events, store
from waterfall.ledger.export import exported_event
from waterfall.pack.layout import LedgerFigures
from waterfall.rules.ledger.events import CoolingOffChange, RegisterChange, Replenishment, Resource
from waterfall.rules.ledger.result import ledger_result
from waterfall.rules.ledger.state import Ledger
from waterfall.rules.ledger.writer import JsonObject, write_event, write_ledger


def ledger_file(default: Default, loaded: store.LoadedLedger) -> JsonObject:
    name, currency = events.default_id(default), default.currency
    whole, own = Ledger(currency), Ledger(currency)
    written: list[JsonObject] = []

    def give_balances(day: date) -> None:
        balances = whole.balances_seen_by(name, day)
        if balances != own.balances_seen_by(name, day):
            own.apply(balances)
            written.append(write_event(balances, currency))

    for posted in loaded.postings:
        event = posted.event
        if isinstance(event, Replenishment):
            is_own = (
                name in own.defaults and own.defaults[name].taken[Resource(event.payer, event.resource)] > 0
            )
        else:
            is_own = posted.entry.default_id == default.pk
        if is_own:
            give_balances(event.date)
        if is_own or isinstance(event, RegisterChange | CoolingOffChange):
            own.apply(event)
            written.append(exported_event(posted))
        whole.apply(event)
    give_balances(whole.latest_date)
    return write_ledger(currency, written, title=f"{'DRILL: ' if default.is_drill else ''}{default}")


def ledger_figures(default: Default, loaded: store.LoadedLedger) -> LedgerFigures:
    name, result = events.default_id(default), ledger_result(loaded.state)
    own = [each.id for each in loaded.state.outcomes.values() if each.default == name]
    return {
        "defaults": {name: result["defaults"][name]},
        "changes": {each: result["changes"][each] for each in own},
        "to_replenish": result["to_replenish"],
    }
