"""Replays a ledger file, and reports all of its errors."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from auctions.rules.field_reader import FieldReader
from auctions.rules.values import SCALE
from dmsite.conf import limits
from dmsite.errors import FieldError, raise_if_errors
from dmsite.money import MINOR_PLACES
from waterfall.rules.ledger.auction_reader import read_auction
from waterfall.rules.ledger.checks import event_errors
from waterfall.rules.ledger.events import Declaration, Event, Release, Replenishment, Statement
from waterfall.rules.ledger.reader import READERS, read_cooling_off, read_date, read_house, read_members
from waterfall.rules.ledger.result import AuctionResult, LedgerResult, auction_result, ledger_result
from waterfall.rules.ledger.state import Ledger

_TYPES = ("auction", *READERS)


def replay_ledger(source: Mapping[str, object]) -> LedgerResult:
    """Raises `Refused` with every error of a bad file."""
    top = FieldReader(source, "", [])
    replay = _Replay(_opening(top), top.errors)
    for row in top.rows("events", limits.LEDGER_EVENTS):
        replay.take(FieldReader(row.values, row.path, []))
    raise_if_errors(top.errors)
    return ledger_result(replay.ledger, replay.auctions)


def _opening(top: FieldReader) -> Ledger:
    top.allow_only({"kind", "format", "currency", "title", "house", "members", "cooling_off", "events"})
    top.require("kind", "format", "members", "events")
    top.choice("kind", ("ledger",))
    if top.number("format") not in (None, SCALE):
        top.add_error("format", "Only format 1 is known.")
    top.text("title")
    currency = top.reference("currency", MINOR_PLACES, "ISO 4217 currency")
    places = MINOR_PLACES.get(currency, limits.DIGITS)
    ledger = Ledger(
        currency,
        house=read_house(top, places),
        members={member.id: member for member in read_members(top, places)},
        cooling_off=read_cooling_off(top),
    )
    if not currency or any(error.field == "members" for error in top.errors):
        raise_if_errors(top.errors)  # Every event would be reported too, for no error of its own.
    return ledger


@dataclass(slots=True)
class _Replay:
    ledger: Ledger
    errors: list[FieldError]
    auctions: dict[str, AuctionResult] = field(default_factory=dict)
    skipped: set[str] = field(default_factory=set)
    """The ids of events that could not be applied. A reference to one is no further error."""

    def take(self, row: FieldReader) -> None:
        row.require("type")
        kind, day = row.choice("type", _TYPES), read_date(row) or self.ledger.latest_date
        if kind == "auction":
            release, settlement = read_auction(row, day, self.ledger)
            self._apply(row, release)
            if settlement:
                self.auctions[release.id] = auction_result(settlement)
        elif kind:
            self._apply(row, READERS[kind](row, day, self.ledger.places))
        elif isinstance(name := row.values.get("id"), str):
            self.skipped.add(name)
        self.errors += row.errors

    def _apply(self, row: FieldReader, event: Event) -> None:
        """An event with errors is applied as far as it can be, so that the later ones are still checked."""
        reported = {error.field for error in row.errors}
        misfits = list(event_errors(self.ledger, event))
        for error in misfits:
            path = f"{row.path}.{error.field}"
            if path not in reported and not self._follows_from_earlier_error(row, event, error):
                row.errors.append(FieldError(error.message, path))
        if misfits:
            event = replace(event, date=self.ledger.latest_date)
        if misfits and isinstance(event, Release | Statement):
            event = replace(event, costs=(), given=None)
        lacks_rulebook = isinstance(event, Declaration) and not event.rulebook
        if not lacks_rulebook and not (misfits and any(event_errors(self.ledger, event))):
            self.ledger.apply(event)
        elif isinstance(event, Declaration | Release | Statement):
            self.skipped.add(event.id)

    def _follows_from_earlier_error(self, row: FieldReader, event: Event, error: FieldError) -> bool:
        if error.field in ("default", "follows", "order_of"):
            return row.values.get(error.field) in self.skipped
        # After an error the balances are not known.
        about_balances = error.field.endswith(".amounts") or (
            isinstance(event, Replenishment) and error.field == "amount"
        )
        return about_balances and bool(self.errors)
