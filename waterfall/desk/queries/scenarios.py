"""Saved what-ifs, and their figures side by side. For managers only."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from auctions.case import DecisionChoice
from auctions.models import Auction
from waterfall.desk.queries.what_ifs import WhatIf
from waterfall.models import Scenario
from waterfall.results.queries.decisions import DecisionLine, describe_choices
from waterfall.results.queries.payers import Payer
from waterfall.results.queries.sources import ResultSource, from_what_if
from waterfall.results.queries.tables import LotRow, ResultTables
from waterfall.results.queries.visibility import VisibleResult

MAX_COMPARED = 4


@dataclass(frozen=True, slots=True)
class SavedScenario:
    row: Scenario
    name: str
    choices: frozenset[DecisionChoice]


@dataclass(frozen=True, slots=True)
class ScenarioColumn:
    name: str
    figures: ResultTables
    decisions: list[DecisionLine]


@dataclass(frozen=True, slots=True)
class PayerRow:
    name: str
    largest_change: Decimal
    cells: list[tuple[Payer, ResultSource]]


def saved_scenarios(auction: Auction) -> list[SavedScenario]:
    rows = [(row, row.decrypt_content(auction)) for row in auction.scenarios.select_related("by")]
    return [
        SavedScenario(row, content["name"], frozenset(DecisionChoice(*each) for each in content["choices"]))
        for row, content in rows
    ]


def comparison_columns(in_force: WhatIf, scenarios: Sequence[SavedScenario]) -> list[ScenarioColumn]:
    """A column for the decisions in force, then one for each scenario, all on the current bids."""
    base = from_what_if(in_force, compared=False)
    compared = [_column("As it stands", in_force, base)]
    for each in scenarios:
        what_if = in_force.with_choices(each.choices)
        source = replace(from_what_if(what_if, compared=False), before=base.result)
        compared.append(_column(each.name, what_if, source))
    return compared


def _column(name: str, what_if: WhatIf, source: ResultSource) -> ScenarioColumn:
    outcome = VisibleResult(source.case, source.result, shows_bidders=True)
    return ScenarioColumn(
        name, ResultTables(source, outcome), describe_choices(source.case, outcome, what_if.choices)
    )


def lots_that_differ(compared: Sequence[ScenarioColumn]) -> list[Sequence[LotRow]]:
    rows = zip(*(column.figures.lots for column in compared), strict=True)
    return [row for row in rows if any(lot.has_changed for lot in row)]


def compare_payers(compared: Sequence[ScenarioColumn]) -> list[PayerRow]:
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
