"""A result's figures as tables. The PDF, the workbook and the single downloads all show these."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Final

from auctions.labels import ACCOUNTS
from dmsite import money
from dmsite.sheets.writing import Table, Value
from waterfall.reports.release_data import RESOURCES, Release
from waterfall.results.queries.payers import exact, payers_of
from waterfall.results.queries.visibility import Outcome
from waterfall.rules import borne_by, charge_differences, layers
from waterfall.rules.book import BookRow
from waterfall.rules.result_format import LotStatus, ResultData, StepState

OUTCOMES: dict[LotStatus, str] = {
    "cleared": "Sold in full",
    "partial": "Sold in part",
    "failed": "Failed",
    "withdrawn": "Withdrawn",
}
STEP_STATES: dict[StepState, str] = {"used_up": "Used up", "part_used": "Part used", "untouched": "Untouched"}
_STATUSES = {"won": "Won", "part": "Won in part", "lost": "Did not win", "withdrawn": "Lot withdrawn"}


def lots(outcome: Outcome) -> Table:
    currency = outcome.result["currency"]
    names = {lot["id"]: lot.get("name") for lot in outcome.case["lots"]}
    headings = ["Lot", "Description", "Outcome", "Sold (%)", "Bids in", "Clearing price (for 100%)"]
    rows: list[list[Value]] = [
        [
            code,
            names[code],
            OUTCOMES[lot["outcome"]],
            Decimal(money.plain(lot["sold"])),
            lot["currency"],
            exact(lot["price"]),
            exact(lot["converted_payment"]),
        ]
        for code, lot in outcome.result["lots"].items()
    ]
    return Table("Lots", [*headings, f"Winners pay ({currency})"], rows)


def costs(release: Release, outcome: Outcome) -> Table:
    rows: list[list[Value]] = [
        [
            cost.at,
            cost.description if outcome.named else "A direct sale" if cost.is_sale else "A cost or gain",
            release.amount(cost.amount),
        ]
        for cost in release.costs()
    ]
    return Table("Other losses", ["Recorded", "What", f"Loss ({outcome.result['currency']})"], rows)


def layer_table(result: ResultData) -> Table:
    names: Final = ("available", "used", "left")
    rows: list[list[Value]] = [
        [row["label"], *(Decimal(row[n]) for n in names)] for row in layers(result) if row["runs_out_at"]
    ]
    return Table(
        "Layers", ["Layer", *(f"{name.capitalize()} ({result['currency']})" for name in names)], rows
    )


def steps(outcome: Outcome) -> Table:
    def who(payers: Iterable[str]) -> str:
        parties = [outcome.names[payer] for payer in payers if payer in outcome.names]
        return "; ".join(parties) if len(parties) <= 3 else f"{len(parties):,} firms"

    currency = outcome.result["currency"]
    rows: list[list[Value]] = [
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


def steps_by_payer(release: Release, outcome: Outcome) -> Table:
    rows: list[list[Value]] = [
        [
            number,
            step["label"],
            payer,
            release.name_of(payer),
            RESOURCES[resource],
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


def members(release: Release, outcome: Outcome) -> Table:
    rows: list[list[Value]] = [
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


def differences(release: Release, outcome: Outcome) -> Table:
    """Payer by payer, or with the members pooled."""
    assert release.earlier is not None
    changes = release.differences
    if not outcome.named:
        changes = charge_differences(_pooled(release.earlier.result), _pooled(outcome.result))
    rows: list[list[Value]] = [
        [
            release.name_of(payer) if outcome.named else f"The {payer}",
            *(Decimal(change[figure]) for figure in ("before", "after", "difference")),
        ]
        for payer, change in changes.items()
        if change["resources"]
    ]
    amounts = (f"{name} ({outcome.result['currency']})" for name in ("Before", "Now", "Difference"))
    return Table("Differences", ["Payer", *amounts], rows)


def _pooled(result: ResultData) -> ResultData:
    return result | {"charges": {who: {"all": amount} for who, amount in borne_by(result).items()}}


def book(outcome: Outcome, codes: Iterable[str]) -> Table:
    rows: list[list[Value]] = [
        [
            code,
            rank,
            row["id"],
            outcome.names.get(row["bidder"]),
            account(row),
            row["all_or_nothing"],
            outcome.result["lots"][code]["currency"],
            *(Decimal(row[name]) for name in ("size", "price", "cumulative", "allocation", "payment")),
            status(row),
        ]
        for code in codes
        for rank, row in enumerate(outcome.books[code], 1)
    ]
    headings = ["Lot", "Rank", "Bid", "Bidder", "Account", "All or nothing", "Currency", "Size (%)"]
    headings += ["Price (for 100%)", "Cumulative (%)", "Allocated (%)", "Bidder pays", "Result"]
    return Table("Ranked book", headings, rows)


def account(bid: BookRow) -> str:
    parts = [ACCOUNTS.get(bid["account"]), bid["customer"], bid["margin_account"]]
    return ", ".join(filter(None, parts))


def status(bid: BookRow) -> str:
    return _STATUSES.get(bid["status"], bid["status_text"])


def standings(outcome: Outcome) -> Table:
    rows: list[list[Value]] = [
        [
            code,
            party,
            name,
            exact(lot["requirements"].get(party)),
            code in entry["missed_lots"],
            lot["currency"],
            exact(lot["bid_prices"].get(party)),
            lot.get("standings", {}).get(party, "").capitalize(),
            exact(lot.get("senior_shares", {}).get(party)),
            exact(lot.get("next_requirements", {}).get(party)),
        ]
        for code, lot in outcome.result["lots"].items()
        if lot["outcome"] != "withdrawn"
        for party, name in outcome.names.items()
        if (entry := outcome.result["parties"].get(party))
    ]
    headings = ["Lot", "Id", "Firm", "Requirement (%)", "Fell short", "Currency", "Bid price (for 100%)"]
    return Table("Standings", [*headings, "Standing", "Senior share", "Next requirement (%)"], rows)
