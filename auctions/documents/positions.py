"""A lot's positions as the specifications print them."""

from collections.abc import Sequence
from typing import NamedTuple

from auctions.models import Auction, Specification
from auctions.queries.lots import PUBLISHED_FIELDS, positions_by_lot
from auctions.rules.contracts import side_of, term_headings
from dmsite.sheets.writing import Table, Value

_MOST_COLUMNS = 9
"""That fit across a page. Beyond that, the terms share one column."""


class _Row(NamedTuple):
    contract: str
    description: str
    quantity: int
    currency: str
    group: str
    side: str
    notional: bool
    terms: dict[str, str]


class Listed(NamedTuple):
    table: Table
    shared: str
    """What every row of the table has in common, which is said once."""
    signs: str


def listed_positions(version: Specification, *, each: int, in_all: int) -> dict[str, Listed]:
    """Each lot's first positions, unless the version has been replaced: they may have changed with it."""
    lots = list(version.auction.lots.filter(withdrawn_at=None))
    held = positions_by_lot(lots, *PUBLISHED_FIELDS, most=min(each, in_all // (len(lots) or 1)))
    # Asked afterwards, so that a change made while they were read is noticed.
    if not Auction.objects.filter(pk=version.auction_id, version=version.version).exists():
        return {}
    return {lot.code: _listed([_Row(*row) for row in rows]) for lot, rows in held.items()}


def _listed(rows: Sequence[_Row]) -> Listed:
    terms = {
        heading: [row.terms.get(heading, "") for row in rows]
        for heading in term_headings(row.terms for row in rows)
    }
    shared = {name: texts[0] for name, texts in terms.items() if len(rows) > 1 and len(set(texts)) == 1}
    terms = {name: texts for name, texts in terms.items() if name not in shared}
    kinds, has_sides = {row.notional for row in rows}, any(row.side for row in rows)
    before: list[tuple[str, Sequence[Value]]] = [
        ("Contract", [row.contract for row in rows]),
        ("Description", [row.description for row in rows]),
    ]
    after: list[tuple[str, Sequence[Value]]] = [
        ("Side", [side_of(row.side, row.quantity) for row in rows if has_sides]),
        ("Notional" if kinds == {True} else "Quantity", [row.quantity for row in rows]),
        ("Unit", ["Notional" if row.notional else "Contracts" for row in rows if len(kinds) > 1]),
        ("Currency", [row.currency for row in rows]),
        ("Group", [row.group for row in rows]),
    ]
    before, after = ([column for column in some if any(column[1])] for some in (before, after))
    if len(before) + len(terms) + len(after) > _MOST_COLUMNS:
        terms = {"Terms": [_in_a_line({name: row.terms.get(name, "") for name in terms}) for row in rows]}
    columns = [*before, *terms.items(), *after]
    return Listed(
        Table("", [name for name, _ in columns], list(zip(*(cells for _, cells in columns), strict=True))),
        f"Every row below has these terms. {_in_a_line(shared)}." if shared else "",
        "Each side is the one that a winner takes on."
        if has_sides
        else f"A negative {'notional' if kinds == {True} else 'quantity'} is a short position.",
    )


def _in_a_line(terms: dict[str, str]) -> str:
    return "; ".join(f"{heading}: {text}" for heading, text in terms.items() if text)
