"""A lot's positions as the specifications print them."""

from collections.abc import Sequence
from typing import NamedTuple

from auctions.models import Auction, Specification
from auctions.rules.contracts import contract_key, contract_order, net_quantities, side_of, term_headings
from auctions.setup.queries.lots import PUBLISHED_FIELDS, positions_by_lot
from dmsite.sheets.writing import CellValue, Table

_MAX_COLUMNS = 10
"""That fit across a page."""


class _Row(NamedTuple):
    contract: str
    description: str
    quantity: int
    currency: str
    group: str
    side: str
    notional: bool
    terms: dict[str, str]


class PrintedPositions(NamedTuple):
    table: Table
    shared: str
    """What every row of the table has in common, which is said once."""
    signs: str
    numeric: tuple[str, ...] = ("Quantity", "Notional", "Net in the lot")


def printed_positions(version: Specification, *, each: int, in_all: int) -> dict[str, PrintedPositions]:
    """Each lot's first positions, unless the version has been replaced: they may have changed with it."""
    lots = list(version.auction.lots.filter(withdrawn_at=None))
    most = min(each, in_all // (len(lots) or 1))
    held = positions_by_lot(lots, *PUBLISHED_FIELDS, most=most + 1)
    # Asked afterwards, so that a change made while they were read is noticed.
    if not Auction.objects.filter(pk=version.auction_id, version=version.version).exists():
        return {}
    return {
        lot.code: _listed([_Row(*row) for row in rows[:most]], is_whole=len(rows) <= most)
        for lot, rows in held.items()
    }


def _listed(rows: Sequence[_Row], *, is_whole: bool) -> PrintedPositions:
    headings = term_headings(row.terms for row in rows)
    rows = sorted(rows, key=lambda row: contract_order(row.contract, row.terms, headings))
    terms = {heading: [row.terms.get(heading, "") for row in rows] for heading in headings}
    kinds, has_sides = {row.notional for row in rows}, any(row.side for row in rows)
    before: list[tuple[str, Sequence[CellValue]]] = [
        ("Contract", [row.contract for row in rows]),
        ("Description", [row.description for row in rows]),
    ]
    after: list[tuple[str, Sequence[CellValue]]] = [
        ("Side", [side_of(row.side, row.quantity) for row in rows if has_sides]),
        ("Notional" if kinds == {True} else "Quantity", [row.quantity for row in rows]),
        ("Unit", ["Notional" if row.notional else "Contracts" for row in rows if len(kinds) > 1]),
        ("Currency", [row.currency for row in rows]),
        ("Group", [row.group for row in rows]),
    ]
    before, after = ([column for column in some if any(column[1])] for some in (before, after))
    signs = f"A negative {'notional' if kinds == {True} else 'quantity'} is a short position."
    if has_sides:
        signs = "Each side is the one that a winner takes on."
    if is_whole and (nets := _nets(rows)):
        after.append(("Net in the lot", nets))
        signs += " Each contract's net is on its first row."
    room, shared = _MAX_COLUMNS - len(before) - len(after), {}
    if len(terms) > room:
        shared = {name: texts[0] for name, texts in terms.items() if len(set(texts)) == 1}
        terms = {name: texts for name, texts in terms.items() if name not in shared}
    if len(terms) > room:
        terms = {"Terms": [_in_a_line({name: row.terms.get(name, "") for name in terms}) for row in rows]}
    columns = [*before, *terms.items(), *after]
    return PrintedPositions(
        Table("", [name for name, _ in columns], list(zip(*(cells for _, cells in columns), strict=True))),
        f"Every row below has these terms. {_in_a_line(shared)}." if shared else "",
        signs,
    )


def _nets(rows: Sequence[_Row]) -> list[int | None]:
    """Each contract's net, on its first row. Empty if no contract has two rows."""
    nets = net_quantities((row.contract, row.currency, row.terms, row.quantity) for row in rows)
    if len(nets) == len(rows):
        return []
    return [nets.pop(contract_key(row.contract, row.currency, row.terms), None) for row in rows]


def _in_a_line(terms: dict[str, str]) -> str:
    return "; ".join(f"{heading}: {text}" for heading, text in terms.items() if text)
