"""Small ledgers to test with, and the public part of a result."""

import json
from dataclasses import replace
from datetime import date
from decimal import Decimal
from pathlib import Path

from auctions.rules.field_reader import FieldReader
from tests.rules.cases import bid, case, lot, member
from waterfall.rules import replay
from waterfall.rules.ledger.auction_reader import read_auction
from waterfall.rules.ledger.auctions import movements_of_result, summarize_auction
from waterfall.rules.ledger.events import CoolingOffChange, Cost
from waterfall.rules.ledger.reader import read_cooling_off, read_date, read_event
from waterfall.rules.ledger.state import Ledger
from waterfall.rules.ledger.writer import write_event

FOLDER = Path(__file__).parents[2] / "ledgers"
NAMES = sorted(path.name.removesuffix(".expected.json") for path in FOLDER.glob("*.expected.json"))


def load_ledger(name):
    return json.loads((FOLDER / f"{name}.json").read_text())


def as_numbers(value):
    return (
        {key: as_numbers(each) for key, each in value.items()} if isinstance(value, dict) else Decimal(value)
    )


def public_result(result):
    """The fields that format 1 promises, as numbers."""
    return as_numbers({name: result[name] for name in ("defaults", "changes", "to_replenish", "paid_out")})


def ledger(*events, members="ABXY", **more):
    """Unless told otherwise: funds and assessments of 100, no house resources, and everything on one day."""
    rows = [
        {"id": each, "fund": "100", "assessment": "100"} if isinstance(each, str) else each
        for each in members
    ]
    dated = [{"date": "2027-03-01", **each} for each in events]
    return {"kind": "ledger", "format": 1, "currency": "USD", "members": rows, "events": dated, **more}


def default(name="D1", member="X", **more):
    """Unless told otherwise, the defaulter brings nothing."""
    return {"type": "default", "id": name, "member": member, "rulebook": "icc-2023", "fund": "0", **more}


def statement(name, amount, of="D1", **more):
    return {"type": "statement", "id": name, "default": of, "costs": [{"amount": str(amount)}], **more}


def auction(name, amount, prices, of="D1", **more):
    """One lot with a margin of 100, and a bid for all of it from each party in `prices`."""
    bids = [{"id": bidder, **bid(bidder, 100, price)} for bidder, price in prices.items()]
    return {**statement(name, amount, of), "type": "auction", "lots": [lot()], "bids": bids, **more}


def replenishment(payer, amount, **more):
    return {"type": "replenishment", "payer": payer, "amount": str(amount), **more}


def play(file):
    """The state before each event, the event without its bids, and the state after it."""
    state = Ledger(file["currency"])
    first = {"type": "register", "date": "2027-01-01", "house": file.get("house"), "members": file["members"]}
    for source in [first, None, *file["events"]]:
        if source is None:
            cooling_off = read_cooling_off(FieldReader(file, "", []))
            event = CoolingOffChange(date=state.latest_date, cooling_off=cooling_off)
        elif source["type"] == "auction":
            row = FieldReader(source, "", [])
            event, _ = read_auction(row, read_date(row), state)
        else:
            event = read_event(source, state.currency)
        before, state = state, state.copy()
        state.apply(event)
        yield before, event, state


def result_of(*events, **more):
    return public_result(replay(ledger(*events, **more)))


def funds(**amounts):
    return {payer: {"fund": amount} for payer, amount in amounts.items()}


def last_state(file):
    *_, (_, _, state) = play(file)
    return state


def old_case(loss, **more):
    """B is subordinate, so its fund of 100 goes before A's."""
    members = [member("A", 100), member("B", 100)]
    return case(bid("A", 100, 0), bid("B", 100, -200), members=members, other_losses=str(loss), **more)


def old_release(name, loss, of="D1", **more):
    source, costs = old_case(loss, **more), [Cost(loss * 100)]
    release = summarize_auction(source, day=date(2027, 3, 1), auction=name, default=of, costs=costs)
    return write_event(replace(release, given=movements_of_result(name, replay(source))), "USD")
