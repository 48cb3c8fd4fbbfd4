"""A result's figures as tables. The PDF, the workbook and the single downloads all show these."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Final

from auctions.labels import ACCOUNT_LABELS
from dmsite import money
from dmsite.sheets.writing import CellValue, Table
from waterfall.ledger.payers import RESOURCE_LABELS
from waterfall.reports.release_data import ReleaseData
from waterfall.results.queries.options import VisibleEffect
from waterfall.results.queries.payers import decimal_or_none, payers_of
from waterfall.results.queries.returns import adjustments, return_rows
from waterfall.results.queries.visibility import VisibleResult
from waterfall.rules import charge_differences, loss_by_payer_group, summarize_layers
from waterfall.rules.book import BookRow
from waterfall.rules.result_format import LotStatus, ResultData, StepState

OUTCOME_LABELS: dict[LotStatus, str] = {
    "cleared": "Sold in full",
    "partial": "Sold in part",
    "failed": "Failed",
    "withdrawn": "Withdrawn",
}
STEP_STATES: dict[StepState, str] = {"used_up": "Used up", "part_used": "Part used", "untouched": "Untouched"}
_STATUSES = {"won": "Won", "part": "Won in part", "lost": "Did not win", "withdrawn": "Lot withdrawn"}


def lots_table(outcome: VisibleResult) -> Table:
    currency = outcome.result["currency"]
    names = {lot["id"]: lot.get("name") for lot in outcome.case["lots"]}
    headings = ["Lot", "Description", "Outcome", "Sold (%)", "Bids in", "Clearing price (for 100%)"]
    rows: list[list[CellValue]] = [
        [
            code,
            names[code],
            OUTCOME_LABELS[lot["outcome"]],
            Decimal(money.format_plain(lot["sold"])),
            lot["currency"],
            decimal_or_none(lot["price"]),
            decimal_or_none(lot["converted_payment"]),
        ]
        for code, lot in outcome.result["lots"].items()
    ]
    return Table("Lots", [*headings, f"Winners pay ({currency})"], rows)


def costs_table(release: ReleaseData, outcome: VisibleResult) -> Table:
    rows: list[list[CellValue]] = [
        [
            cost.at,
            cost.description
            if outcome.shows_bidders
            else "A direct sale"
            if cost.is_sale
            else "A cost or gain",
            release.amount(cost.amount),
        ]
        for cost in release.costs()
    ]
    rows += [[None, label, release.amount(amount)] for label, amount in adjustments(release.effect)]
    return Table("Other losses", ["Recorded", "What", f"Loss ({outcome.result['currency']})"], rows)


def returns_table(release: ReleaseData, outcome: VisibleResult) -> Table:
    effect, default = release.effect, release.auction.default
    found = return_rows(effect, default, shows_bidders=outcome.shows_bidders) if effect else []
    rows: list[list[CellValue]] = [
        [row.name, row.resource, release.amount(row.amount), release.amount(row.paid_out)] for row in found
    ]
    headings = ["Returned to", "Resource", f"Returned ({default.currency})", "Of which paid out in cash"]
    return Table("Returns", headings, rows)


def layer_table(result: ResultData) -> Table:
    names: Final = ("available", "used", "left")
    rows: list[list[CellValue]] = [
        [row["label"], *(Decimal(row[n]) for n in names)]
        for row in summarize_layers(result)
        if row["runs_out_at"]
    ]
    return Table(
        "Layers", ["Layer", *(f"{name.capitalize()} ({result['currency']})" for name in names)], rows
    )


def steps_table(outcome: VisibleResult) -> Table:
    def who(payers: Iterable[str]) -> str:
        parties = [outcome.names[payer] for payer in payers if payer in outcome.names]
        return "; ".join(parties) if len(parties) <= 3 else f"{len(parties):,} firms"

    currency = outcome.result["currency"]
    rows: list[list[CellValue]] = [
        [
            number,
            step["label"],
            who(step["payers"]),
            STEP_STATES[step["state"]],
            Decimal(step["available"]),
            Decimal(step["used"]),
        ]
        for number, step in enumerate(outcome.result["steps"], 1)
    ]
    headings = ["Step", "Resources", "Whose", "State", f"Available ({currency})", f"Used ({currency})"]
    return Table("Order of charges", headings, rows)


def steps_by_payer_table(release: ReleaseData, outcome: VisibleResult) -> Table:
    rows: list[list[CellValue]] = [
        [
            number,
            step["label"],
            payer,
            release.name_of(payer),
            RESOURCE_LABELS[resource],
            outcome.result["currency"],
            Decimal(figures["available"]),
            Decimal(figures["charged"]),
        ]
        for number, step in enumerate(outcome.result["steps"], 1)
        for payer, resources in step["payers"].items()
        for resource, figures in resources.items()
    ]
    headings = ["Step", "Resources", "Payer's id", "Payer", "Resource", "Currency", "Available", "Charged"]
    return Table("Steps by payer", headings, rows)


def members_table(release: ReleaseData, outcome: VisibleResult) -> Table:
    rows: list[list[CellValue]] = [
        [
            payer.id,
            payer.name,
            "Non-bidder" if payer.non_bidder else "Winner" if payer.winner else "",
            payer.rank_price,
            payer.subordinate,
            *map(release.amount, (payer.available, payer.fund, payer.assessment, payer.charged)),
        ]
        for payer in payers_of(outcome)
    ]
    amounts = ["Rank price", "Subordinate", "Available", "From fund", "Assessed", "Charged"]
    currency = outcome.result["currency"]
    return Table(
        "Members' charges", ["Id", "Firm", "Note", *(f"{name} ({currency})" for name in amounts)], rows
    )


def differences_table(release: ReleaseData, outcome: VisibleResult) -> Table:
    """Payer by payer, or with the members pooled."""
    assert release.earlier is not None
    changes = release.differences
    if not outcome.shows_bidders:
        changes = charge_differences(_pooled(release.earlier.result), _pooled(outcome.result))
    rows: list[list[CellValue]] = [
        [
            release.name_of(payer) if outcome.shows_bidders else f"The {payer}",
            *(Decimal(change[figure]) for figure in ("before", "after", "difference")),
        ]
        for payer, change in changes.items()
        if change["resources"]
    ]
    amounts = (f"{name} ({outcome.result['currency']})" for name in ("Before", "Now", "Difference"))
    return Table("Differences", ["Payer", *amounts], rows)


def _pooled(result: ResultData) -> ResultData:
    return result | {"charges": {who: {"all": amount} for who, amount in loss_by_payer_group(result).items()}}


def option_table(effect: VisibleEffect, currency: str) -> Table:
    rows: list[list[CellValue]] = [
        [name, change.charged, change.otherwise, change.more] for name, change in effect.largest_changes
    ]
    return Table(effect.title, ["Payer", *_option_amounts(currency)], rows)


def options_table(effects: Iterable[VisibleEffect], currency: str) -> Table:
    rows: list[list[CellValue]] = [
        [
            effect.title,
            "Yes" if effect.is_chosen else "No",
            name,
            change.charged,
            change.otherwise,
            change.more,
        ]
        for effect in effects
        for name, change in effect.changes
    ]
    return Table("Options", ["Option", "Chosen", "Payer", *_option_amounts(currency)], rows)


def _option_amounts(currency: str) -> list[str]:
    return [f"{name} ({currency})" for name in ("Charged", "Under the other choice", "Difference")]


def book_table(outcome: VisibleResult, codes: Iterable[str]) -> Table:
    rows: list[list[CellValue]] = [
        [
            code,
            rank,
            row["id"],
            outcome.names.get(row["bidder"]),
            account_label(row),
            row["all_or_nothing"],
            outcome.result["lots"][code]["currency"],
            *(Decimal(row[name]) for name in ("size", "price", "cumulative", "allocation", "payment")),
            status_label(row),
        ]
        for code in codes
        for rank, row in enumerate(outcome.books[code], 1)
    ]
    headings = ["Lot", "Rank", "Bid", "Bidder", "Account", "All or nothing", "Currency", "Size (%)"]
    headings += ["Price (for 100%)", "Cumulative (%)", "Allocated (%)", "Bidder pays", "Result"]
    return Table("Ranked book", headings, rows)


def account_label(bid: BookRow) -> str:
    parts = [ACCOUNT_LABELS.get(bid["account"]), bid["customer"], bid["margin_account"]]
    return ", ".join(filter(None, parts))


def status_label(bid: BookRow) -> str:
    return _STATUSES.get(bid["status"], bid["status_text"])


def standings_table(outcome: VisibleResult) -> Table:
    rows: list[list[CellValue]] = [
        [
            code,
            party,
            name,
            decimal_or_none(lot["requirements"].get(party)),
            code in entry["missed_lots"],
            lot["currency"],
            decimal_or_none(lot["bid_prices"].get(party)),
            lot.get("standings", {}).get(party, "").capitalize(),
            decimal_or_none(lot.get("senior_shares", {}).get(party)),
            decimal_or_none(lot.get("next_requirements", {}).get(party)),
        ]
        for code, lot in outcome.result["lots"].items()
        if lot["outcome"] != "withdrawn"
        for party, name in outcome.names.items()
        if (entry := outcome.result["parties"].get(party))
    ]
    headings = ["Lot", "Id", "Firm", "Requirement (%)", "Fell short", "Currency", "Bid price (for 100%)"]
    return Table("Standings", [*headings, "Standing", "Senior share", "Next requirement (%)"], rows)
