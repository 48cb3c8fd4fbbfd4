"""One row of the bid form, as text. Not a Django form, since 2,000 of those take seconds to draw."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import cast

from django.core.exceptions import ValidationError

from auctions.bids import DETAILS, BidData, shape_bids
from auctions.rules import cash_of
from auctions.rules.case_format import BidAccount
from dmsite import money, numbers
from dmsite.forms import AmountField, NumberField, SizeField

AMOUNTS = ("size", "direction", "cash")
FIELDS = ("lot", *AMOUNTS, "all_or_nothing", "account", *DETAILS, "exact")


@dataclass(slots=True)
class Row:
    key: str
    """What ends the names of its fields."""
    typed: dict[str, str]
    """`exact` holds the bid that it was filled in from, where the other fields cannot say all of it."""
    faults: dict[str, list[str]] = field(default_factory=dict)
    has_focus: bool = False

    @classmethod
    def posted(cls, key: str, data: Mapping[str, object]) -> "Row":
        return cls(key, {name: str(data.get(f"{name}-{key}", "")) for name in FIELDS})

    @classmethod
    def blank(cls, lot: str, key: str = "") -> "Row":
        return cls(key, dict.fromkeys(FIELDS, "") | {"lot": lot})

    @classmethod
    def of(cls, bid: BidData, currency: str) -> "Row":
        row = cls("", _spelled(bid, currency))
        if row.read(currency) != bid:
            row.typed["exact"] = json.dumps(bid)
        row.faults.clear()
        return row

    @property
    def lot(self) -> str:
        return self.typed["lot"]

    @property
    def is_blank(self) -> bool:
        return not any(self.typed[name].strip() for name in (*AMOUNTS, "all_or_nothing", *DETAILS))

    @property
    def shows_details(self) -> bool:
        return any(self.typed[name] for name in DETAILS)

    @property
    def details(self) -> list[tuple[str, str, str, list[str]]]:
        """The name, label, text and faults of each field that says where the bid is booked."""
        return [(name, label, self.typed[name], self.faults.get(name, [])) for name, label in DETAILS.items()]

    @property
    def first_fault(self) -> str:
        return next(iter(self.faults.values()))[0]

    def refuse(self, name: str, message: str) -> None:
        shown_at = name if name in FIELDS else "cash"
        self.faults.setdefault(shown_at, []).append(message)

    def read(self, currency: str) -> BidData | None:
        """Its bid, noting its faults. A faulty amount reads as 0, so that the rules still judge the size."""
        typed, original = self.typed, self._original()
        was = _spelled(original, currency) if original else {}
        bid: BidData
        if original and all(typed[name] == was[name] for name in AMOUNTS):
            bid = {"lot": self.lot, "size": original["size"]}
            for figure in ("price", "cash"):
                if figure in original:
                    bid[figure] = original[figure]
        else:
            size, cash = self._size(), self._cash(currency)
            if size is None:
                return None
            bid = {"lot": self.lot, "size": money.plain(size), "cash": money.plain(cash)}
        if typed["account"]:
            # `checked_bids` refuses an unknown account, with its own message.
            bid["account"] = cast(BidAccount, typed["account"])
        if typed["all_or_nothing"]:
            bid["all_or_nothing"] = True
        for name in DETAILS:
            if text := original.get(name) if original and typed[name] == was[name] else typed[name].strip():
                bid[name] = text
        return bid

    def _original(self) -> BidData | None:
        try:
            sent = json.loads(self.typed["exact"] or "null")
        except (ValueError, RecursionError):
            return None
        bid = shape_bids([sent], usual_account="house")[0].get(0) if sent else None
        return bid if bid and Decimal(bid["size"]) <= 100 else None

    def _size(self) -> Decimal | None:
        return self._number("size", SizeField(positive=True), "Enter the size, as a percentage of the lot.")

    def _cash(self, currency: str) -> Decimal:
        reader = AmountField(signed=True)
        reader.currency = currency
        cash = self._number("cash", reader, "Enter the cash for this size.")
        if cash is not None and cash < 0:
            self.refuse("cash", "Cash is always positive. Pay or Receive gives its direction.")
        if cash != 0 and self.typed["direction"] not in ("pay", "receive"):
            self.refuse("direction", "Choose Pay or Receive.")
        cash = cash or Decimal(0)
        return money.negated(cash) if self.typed["direction"] == "receive" else cash

    def _number(self, name: str, reader: NumberField, missing: str) -> Decimal | None:
        try:
            return reader.clean(self.typed[name])
        except ValidationError as error:
            for message in error.messages if self.typed[name].strip() else [missing]:
                self.refuse(name, message)
            return None


def _spelled(bid: BidData, currency: str) -> dict[str, str]:
    cash, places = cash_of(bid), money.MINOR_PLACES[currency]
    # With three decimals, 250.000 would not read back.
    digits = (
        money.figure(abs(cash), currency)
        if places < 3
        else numbers.for_typing(money.rounded(abs(cash), places))
    )
    return {
        "lot": bid["lot"],
        "size": bid["size"],
        "direction": "receive" if cash < 0 else "pay",
        "cash": digits,
        "all_or_nothing": "on" if bid.get("all_or_nothing") else "",
        "account": bid.get("account", ""),
        **{name: " ".join(bid.get(name, "").split()) for name in DETAILS},
        "exact": "",
    }
