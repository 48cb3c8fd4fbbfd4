"""Saved what-ifs, and their figures side by side. For managers only."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from auctions.case import Choice
from auctions.models import Auction
from waterfall.desk.queries.what_ifs import WhatIf
from waterfall.models import Scenario
from waterfall.results.queries.decisions import Line, lines
from waterfall.results.queries.payers import Payer
from waterfall.results.queries.sources import Source, from_what_if
from waterfall.results.queries.tables import Figures, LotRow
from waterfall.results.queries.visibility import Outcome
from waterfall.rules import replay

MOST_COMPARED = 4


@dataclass(frozen=True, slots=True)
class Saved:
    row: Scenario
    name: str
    choices: frozenset[Choice]


@dataclass(frozen=True, slots=True)
class Column:
    name: str
    figures: Figures
    decisions: list[Line]


@dataclass(frozen=True, slots=True)
class PayerRow:
    name: str
    largest_change: Decimal
    cells: list[tuple[Payer, Source]]


def saved_scenarios(auction: Auction) -> list[Saved]:
    rows = [(row, row.content(auction)) for row in auction.scenarios.select_related("by")]
    return [
        Saved(row, held["name"], frozenset(Choice(*each) for each in held["choices"])) for row, held in rows
    ]


def columns(standing: WhatIf, scenarios: Sequence[Saved]) -> list[Column]:
    """The decisions that stand, then each scenario against them, all on the book as it is now."""
    base = from_what_if(standing, compared=False)
    compared = [_column("As it stands", standing, base)]
    for each in scenarios:
        tried = standing.trying(each.choices)
        source = replace(
            base, case=tried.case, result=replay(tried.case), before=base.result, token=tried.token
        )
        compared.append(_column(each.name, tried, source))
    return compared


def _column(name: str, what_if: WhatIf, source: Source) -> Column:
    outcome = Outcome(source.case, source.result, named=True)
    return Column(name, Figures(source, outcome), lines(source.case, outcome, what_if.choices))


def lots_that_differ(compared: Sequence[Column]) -> list[Sequence[LotRow]]:
    rows = zip(*(column.figures.lots for column in compared), strict=True)
    return [row for row in rows if any(lot.has_changed for lot in row)]


def payers_across(compared: Sequence[Column]) -> list[PayerRow]:
    """Each member with its charge in every column, the largest change first."""
    by_id = [{payer.id: payer for payer in column.figures.payers} for column in compared]
    rows = [
        PayerRow(
            payer.name,
            max(each[payer.id].change.copy_abs() for each in by_id),
            [(each[payer.id], column.figures.source) for each, column in zip(by_id, compared, strict=True)],
        )
        for payer in compared[0].figures.payers
    ]
    return sorted(rows, key=lambda row: row.largest_change, reverse=True)
