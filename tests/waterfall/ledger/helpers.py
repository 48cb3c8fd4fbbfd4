"""A second default among the same members, and the ledger's balances in millions."""

import json
from copy import copy
from decimal import Decimal

from auctions.setup.actions.defaults import declare_default
from dmsite.records import canonical
from tests.auctions.factories import M
from tests.members import factories as register
from waterfall.ledger import store
from waterfall.ledger.events import default_id, today
from waterfall.ledger.export import export
from waterfall.rules import replay
from waterfall.rules.ledger.events import Replenishment, Statement
from waterfall.verification.verify import verify

CENTS = 100 * M


def another_default(house, defaulter=None, *, rulebook="icc-2023", other_losses=0, **declared):
    """A `House` for it, with a draft. A new defaulter also has 20m of margin and 5m of fund."""
    other = copy(house)
    other.default = declare_default(
        by=house.manager,
        defaulter=defaulter or register.member(f"ALSO-{house.default.pk}", fund=5 * M),
        rulebook=rulebook,
        other_losses=Decimal(other_losses),
        defaulter_margin=Decimal(20 * M),
        **declared,
    )
    for code, trader in house.traders.items():
        if house.firms[code] != defaulter:
            other.undertake(trader)
    return other.draft()


def in_millions(amounts):
    return {f"{payer} {name}": Decimal(cents) / CENTS for (payer, name), cents in amounts.items() if cents}


def charges(house):
    return in_millions(store.state_for(house.default).defaults[default_id(house.default)].charges)


def to_replenish(house):
    return in_millions(store.state_for(house.default).to_replenish)


def replenish(house, payer, millions, resource="fund"):
    day = today(store.state_for(house.default))
    event = Replenishment(date=day, payer=payer, resource=resource, amount=millions * CENTS)
    store.post_to_currency(house.default.currency, event, by=house.manager)


def post_empty_statement(house):
    day, name = today(store.state_for(house.default)), default_id(house.default)
    store.post(house.default, Statement(date=day, id=f"{name}-X", default=name), by=house.manager)


def replayed(house):
    """The default as a replay of the exported file gives it, once everything has verified."""
    verify()
    default = replay(json.loads(canonical.dumps(export(store.ledger_of(house.default)))))["defaults"]
    return default[default_id(house.default)]
