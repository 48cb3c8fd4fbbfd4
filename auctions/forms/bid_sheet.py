"""All the rows of the bid form. They travel in the page, and are stored nowhere until they are submitted."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from django.http import QueryDict

from auctions.bids import BidData, place_of
from auctions.forms.bid_rows import Row
from auctions.models import Party
from auctions.queries.own_bids import Line, LotBids, OwnLot, by_lot
from auctions.queries.submissions import accounts_of, checked_bids
from dmsite import limits
from dmsite.faults import Fault, Refused

_KEY = re.compile("[0-9]{1,9}")
NEW_KEY = "NEW"
"""Stands for the key in the row that the page's script copies."""


@dataclass(frozen=True, slots=True)
class Section:
    """One lot's part of the form."""

    bids: LotBids
    rows: list[tuple[Row, Line | None]]
    new_row: Row


class BidSheet:
    def __init__(self, party: Party, lots: Mapping[str, OwnLot], rows: Iterable[Row]) -> None:
        self.party, self.lots = party, lots
        places = {code: place for place, code in enumerate(lots)}
        rows = list(rows)
        self.rows = sorted((row for row in rows if row.lot in lots), key=lambda row: places[row.lot])
        strays = dict.fromkeys(row.lot for row in rows if row.lot not in lots)
        self.faults = [f"This auction has no lot {code[:40]!r}. Give a lot by its id." for code in strays]
        """Those that belong beside no field."""
        self._bids: list[tuple[Row, BidData]] | None = None

    @classmethod
    def posted(cls, party: Party, lots: Mapping[str, OwnLot], data: QueryDict) -> "BidSheet":
        keys = (key for name, _, key in (field.partition("-") for field in data) if name == "lot")
        return cls(party, lots, (Row.posted(key, data) for key in keys if _KEY.fullmatch(key)))

    @classmethod
    def of(cls, party: Party, lots: Mapping[str, OwnLot], bids: Iterable[BidData]) -> "BidSheet":
        """Bids on a lot that the party can no longer bid for are left out."""
        open_to = {code: own.lot.currency for code, own in lots.items() if not own.closed}
        return cls(party, lots, (Row.of(bid, open_to[bid["lot"]]) for bid in bids if bid["lot"] in open_to))

    def add(self, lot: str) -> None:
        if len(self.rows) >= limits.BIDS_IN_SUBMISSION:
            self.faults.append(f"A submission holds at most {limits.BIDS_IN_SUBMISSION:,} bids.")
        elif lot in self.lots:
            self.rows.append(row := Row.blank(lot))
            row.has_focus = True

    def remove(self, key: str) -> None:
        lots = {row.lot for row in self.rows if row.key == key}
        self.rows = [row for row in self.rows if row.key != key]
        for row in [row for row in self.rows if row.lot in lots][-1:]:
            row.has_focus = True

    @property
    def filled(self) -> list[Row]:
        return [row for row in self.rows if not row.is_blank]

    @property
    def faulty_rows(self) -> list[Row]:
        return [row for row in self.rows if row.faults]

    def checked(self) -> list[BidData]:
        """The bids as they would be stored. Refuses, with every fault put beside its field."""
        bids = [bid for _, bid in self._read()]
        if self.faults or self.faulty_rows:
            raise Refused("The bids have faults.")
        return bids

    def sections(self) -> list[Section]:
        """Each lot that can be bid for or has rows, with what its sound bids come to."""
        sound = [(row, bid) for row, bid in self._read() if not row.faults]
        rows = defaultdict(list)
        for row in self.rows:
            rows[row.lot].append(row)
        sections = []
        for bids in by_lot(self.party, self.lots, [bid for _, bid in sound]):
            code = bids.lot.code
            lines = {id(line.bid): line for line in bids.lines}
            line_of = {id(row): lines[id(bid)] for row, bid in sound if row.lot == code}
            if rows[code] or not bids.own.closed:
                paired = [(row, line_of.get(id(row))) for row in rows[code]]
                sections.append(Section(bids, paired, Row.blank(code, NEW_KEY)))
        return sections

    def lay_out(self, *, starters: bool) -> None:
        """Give every row a key. With `starters`, a lot that has none gets an empty one."""
        taken = {row.lot for row in self.rows}
        if starters:
            self.rows += [
                Row.blank(code) for code, own in self.lots.items() if not own.closed and code not in taken
            ]
        # A row keeps its key, so that a preview that arrives late cannot land on another row.
        last = max((int(row.key) for row in self.rows if row.key), default=0)
        for number, row in enumerate((row for row in self.rows if not row.key), last + 1):
            row.key = str(number)

    def _read(self) -> list[tuple[Row, BidData]]:
        if self._bids is None:
            usual = accounts_of(self.party)[0]
            read = ((row, row.read(self.lots[row.lot].lot.currency)) for row in self.filled)
            self._bids = [(row, bid | {"account": bid.get("account", usual)}) for row, bid in read if bid]
            try:
                checked_bids(self.party, [bid for _, bid in self._bids])
            except Refused as refusal:
                self._place(refusal.faults, [row for row, _ in self._bids])
        return self._bids

    def _place(self, faults: Iterable[Fault], rows: list[Row]) -> None:
        for fault in faults:
            if place := place_of(fault):
                rows[place[0]].refuse(place[1], fault.message)
            else:
                self.faults.append(fault.message)
