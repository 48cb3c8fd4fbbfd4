"""The rows of the bid form. They travel in the page, and are stored nowhere until they are submitted."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, cast

from django.core.exceptions import ValidationError
from django.http import QueryDict

from auctions.bidding.queries import (
    BidLine,
    LotBids,
    OwnLot,
    allowed_accounts,
    group_bids_by_lot,
    validate_bids,
)
from auctions.bids import BOOKING_FIELDS, error_location, validate_bid_fields
from auctions.models import Party
from auctions.rules import cash_of, price_of
from auctions.rules.bid_accounts import booked_account, missing_name_error
from auctions.rules.case_format import BidAccount, BidData
from dmsite import money, numbers
from dmsite.conf import limits
from dmsite.errors import FieldError, Refused
from dmsite.web.forms import AmountField, NumberField, SizeField

Figure = Literal["cash", "price"]
AMOUNT_FIELDS = ("size", "direction", "cash")
_FIGURE_FIELDS = (*AMOUNT_FIELDS, "price")
ROW_FIELDS = ("lot", *_FIGURE_FIELDS, "all_or_nothing", "account", *BOOKING_FIELDS, "exact")

_KEY = re.compile("[0-9]{1,9}")
NEW_KEY = "NEW"
"""Stands for the key in the row that the page's script copies."""


@dataclass(slots=True)
class BidFormRow:
    key: str
    """What ends the names of its fields."""
    typed: dict[str, str]
    """`exact` holds the bid that it was filled in from, if that has a price or the fields cannot say all of it."""
    errors: dict[str, list[str]] = field(default_factory=dict)
    has_focus: bool = False

    @classmethod
    def posted(cls, key: str, data: Mapping[str, object]) -> "BidFormRow":
        return cls(key, {name: str(data.get(f"{name}-{key}", "")) for name in ROW_FIELDS})

    @classmethod
    def blank(cls, lot: str, key: str = "") -> "BidFormRow":
        return cls(key, dict.fromkeys(ROW_FIELDS, "") | {"lot": lot})

    @classmethod
    def of(cls, bid: BidData, currency: str) -> "BidFormRow":
        row = cls("", _form_values(bid, currency))
        if "price" in bid or row.read(currency) != bid:
            row.typed["exact"] = json.dumps(bid)
        row.errors.clear()
        return row

    @property
    def lot(self) -> str:
        return self.typed["lot"]

    @property
    def is_blank(self) -> bool:
        return not any(
            self.typed[name].strip() for name in (*_FIGURE_FIELDS, "all_or_nothing", *BOOKING_FIELDS)
        )

    @property
    def shows_details(self) -> bool:
        return any(self.typed[name] or name in self.errors for name in BOOKING_FIELDS)

    @property
    def details(self) -> list[tuple[str, str, str, list[str]]]:
        """The name, label, text and errors of each field that says where the bid is booked."""
        return [
            (name, label, self.typed[name], self.errors.get(name, []))
            for name, label in BOOKING_FIELDS.items()
        ]

    @property
    def first_error(self) -> str:
        return next(iter(self.errors.values()))[0]

    def refuse(self, name: str, message: str) -> None:
        shown_at = name if name in ROW_FIELDS else "cash"
        self.errors.setdefault(shown_at, []).append(message)

    def read(self, currency: str) -> BidData | None:
        """Its bid, noting its errors. An invalid amount reads as 0, so that the rules still judge the size."""
        typed, original = self.typed, self._original()
        was = _form_values(original, currency) if original else {}
        bid: BidData
        if original and all(typed[name] == was[name] for name in _FIGURE_FIELDS):
            bid = {"lot": self.lot, "size": original["size"]}
            for figure in ("price", "cash"):
                if figure in original:
                    bid[figure] = original[figure]
        else:
            if typed["cash"].strip() and typed["price"] == was.get("price"):
                typed["price"] = ""  # Cash that is typed replaces the price that the row was filled in with.
            stated: Figure = "price" if typed["price"].strip() else "cash"
            size, amount = self._size(), self._amount(stated, currency)
            if size is None:
                return None
            bid = {"lot": self.lot, "size": money.format_plain(size)}
            bid[stated] = money.format_plain(amount)
        if typed["account"]:
            # `checked_bids` refuses an unknown account, with its own message.
            bid["account"] = cast(BidAccount, typed["account"])
        if typed["all_or_nothing"]:
            bid["all_or_nothing"] = True
        for name in BOOKING_FIELDS:
            if text := original.get(name) if original and typed[name] == was[name] else typed[name].strip():
                bid[name] = text
        return bid

    def _original(self) -> BidData | None:
        try:
            sent = json.loads(self.typed["exact"] or "null")
        except (ValueError, RecursionError):
            return None
        bid = validate_bid_fields([sent], usual_account="house")[0].get(0) if sent else None
        return bid if bid and Decimal(bid["size"]) <= 100 else None

    def _size(self) -> Decimal | None:
        return self._number("size", SizeField(positive=True), "Enter the size, as a percentage of the lot.")

    def _amount(self, name: Figure, currency: str) -> Decimal:
        reader = AmountField(signed=True)
        reader.currency = currency
        if name == "price" and self.typed["cash"].strip():
            self.refuse("price", "Enter the cash or the price, not both.")
        amount = self._number(name, reader, "Enter the cash for this size, or the price for 100%.")
        if amount is not None and amount < 0:
            what = "Cash" if name == "cash" else "A price"
            self.refuse(name, f"{what} is always positive. Pay or Receive gives its direction.")
        if amount != 0 and self.typed["direction"] not in ("pay", "receive"):
            self.refuse("direction", "Choose Pay or Receive.")
        amount = amount or Decimal(0)
        return money.negated(amount) if self.typed["direction"] == "receive" else amount

    def _number(self, name: str, reader: NumberField, missing: str) -> Decimal | None:
        try:
            return reader.clean(self.typed[name])
        except ValidationError as error:
            for message in error.messages if self.typed[name].strip() else [missing]:
                self.refuse(name, message)
            return None


def _form_values(bid: BidData, currency: str) -> dict[str, str]:
    stated, places = "price" if "price" in bid else "cash", money.MINOR_PLACES[currency]
    amount = price_of(bid) if stated == "price" else cash_of(bid)
    # With three decimals, 250.000 would not read back.
    digits = (
        money.format_amount(abs(amount), currency)
        if places < 3
        else numbers.for_typing(money.rounded(abs(amount), places))
    )
    return {
        "lot": bid["lot"],
        "size": bid["size"],
        "direction": "receive" if amount < 0 else "pay",
        "cash": digits if stated == "cash" else "",
        "price": digits if stated == "price" else "",
        "all_or_nothing": "on" if bid.get("all_or_nothing") else "",
        "account": bid.get("account", ""),
        **{name: " ".join(bid.get(name, "").split()) for name in BOOKING_FIELDS},
        "exact": "",
    }


@dataclass(frozen=True, slots=True)
class LotSection:
    """One lot's part of the form."""

    bids: LotBids
    rows: list[tuple[BidFormRow, BidLine | None]]
    new_row: BidFormRow


class BidForm:
    def __init__(self, party: Party, lots: Mapping[str, OwnLot], rows: Iterable[BidFormRow]) -> None:
        self.party, self.lots = party, lots
        places = {code: place for place, code in enumerate(lots)}
        rows = list(rows)
        self.rows = sorted((row for row in rows if row.lot in lots), key=lambda row: places[row.lot])
        strays = dict.fromkeys(row.lot for row in rows if row.lot not in lots)
        self.errors = [f"This auction has no lot {code[:40]!r}. Give a lot by its id." for code in strays]
        """Those that belong beside no field."""
        self._bids: list[tuple[BidFormRow, BidData]] | None = None

    @classmethod
    def posted(cls, party: Party, lots: Mapping[str, OwnLot], data: QueryDict) -> "BidForm":
        keys = (key for name, _, key in (field.partition("-") for field in data) if name == "lot")
        return cls(party, lots, (BidFormRow.posted(key, data) for key in keys if _KEY.fullmatch(key)))

    @classmethod
    def of(cls, party: Party, lots: Mapping[str, OwnLot], bids: Iterable[BidData]) -> "BidForm":
        """Bids on a lot that the party can no longer bid for are left out."""
        open_to = {code: own.lot.currency for code, own in lots.items() if not own.closed}
        return cls(
            party, lots, (BidFormRow.of(bid, open_to[bid["lot"]]) for bid in bids if bid["lot"] in open_to)
        )

    def add(self, lot: str) -> None:
        if len(self.rows) >= limits.BIDS_IN_SUBMISSION:
            self.errors.append(f"A submission holds at most {limits.BIDS_IN_SUBMISSION:,} bids.")
        elif lot in self.lots:
            self.rows.append(row := BidFormRow.blank(lot))
            row.has_focus = True

    def remove(self, key: str) -> None:
        lots = {row.lot for row in self.rows if row.key == key}
        self.rows = [row for row in self.rows if row.key != key]
        for row in [row for row in self.rows if row.lot in lots][-1:]:
            row.has_focus = True

    @property
    def filled(self) -> list[BidFormRow]:
        return [row for row in self.rows if not row.is_blank]

    @property
    def invalid_rows(self) -> list[BidFormRow]:
        return [row for row in self.rows if row.errors]

    def checked(self) -> list[BidData]:
        """The bids as they would be stored. Refuses, with every error put beside its field."""
        bids = [bid for _, bid in self._read()]
        if self.errors or self.invalid_rows:
            raise Refused("The bids have errors.")
        return bids

    def sections(self) -> list[LotSection]:
        """Each lot that can be bid for or has rows, with what its sound bids come to."""
        sound = [(row, bid) for row, bid in self._read() if not row.errors]
        rows = defaultdict(list)
        for row in self.rows:
            rows[row.lot].append(row)
        sections = []
        for bids in group_bids_by_lot(self.party, self.lots, [bid for _, bid in sound]):
            code = bids.lot.code
            lines = {id(line.bid): line for line in bids.lines}
            line_of = {id(row): lines[id(bid)] for row, bid in sound if row.lot == code}
            if rows[code] or not bids.own.closed:
                paired = [(row, line_of.get(id(row))) for row in rows[code]]
                sections.append(LotSection(bids, paired, BidFormRow.blank(code, NEW_KEY)))
        return sections

    def assign_keys(self, *, starters: bool) -> None:
        """Give every row a key. With `starters`, a lot that has none gets an empty one."""
        taken = {row.lot for row in self.rows}
        if starters:
            self.rows += [
                BidFormRow.blank(code)
                for code, own in self.lots.items()
                if not own.closed and code not in taken
            ]
        # A row keeps its key, so that a preview that arrives late cannot land on another row.
        last = max((int(row.key) for row in self.rows if row.key), default=0)
        for number, row in enumerate((row for row in self.rows if not row.key), last + 1):
            row.key = str(number)

    def _read(self) -> list[tuple[BidFormRow, BidData]]:
        if self._bids is None:
            usual = allowed_accounts(self.party)[0]
            read = ((row, row.read(self.lots[row.lot].lot.currency)) for row in self.filled)
            self._bids = [(row, bid | {"account": bid.get("account", usual)}) for row, bid in read if bid]
            for row, bid in self._bids:
                bid["account"] = row.typed["account"] = booked_account(bid)
                if self.party.is_member and (message := missing_name_error(bid)):
                    row.refuse("customer", message)
            try:
                validate_bids(self.party, [bid for _, bid in self._bids])
            except Refused as refusal:
                self._place(refusal.errors, [row for row, _ in self._bids])
        return self._bids

    def _place(self, errors: Iterable[FieldError], rows: list[BidFormRow]) -> None:
        for error in errors:
            if place := error_location(error):
                rows[place[0]].refuse(place[1], error.message)
            else:
                self.errors.append(error.message)
