"""Totals of a result by layer and by payer, and differences between results."""

from collections.abc import Iterable
from decimal import Decimal
from typing import TypedDict

from auctions.rules.values import DEFAULTER, HOUSE
from dmsite.money import MINOR_PLACES, difference, format_rounded, total
from waterfall.rules.result_format import ChargesByPayer, PayerAmounts, ResultData, StepResult

LAYERS = {
    "defaulter_margin": "Defaulter's margin",
    "defaulter_fund": "Defaulter's fund",
    "house_initial": "Clearing house's initial contribution",
    "house_insurance": "Insurance",
    "member_funds": "Members' funds and deposits",
    "house_fund": "Clearing house's fund",
    "assessments": "Assessments",
}


def _layer_of(payer: str, resource: str) -> str:
    if payer in (HOUSE, DEFAULTER):
        return f"{payer}_{resource}"
    return "assessments" if resource == "assessment" else "member_funds"


class Layer(TypedDict):
    key: str
    label: str
    available: str
    used: str
    left: str
    runs_out_at: str | None
    """The loss that would use the layer up, or None if it holds nothing."""


class ChargeDifference(TypedDict):
    before: str
    after: str
    difference: str
    resources: dict[str, str]
    """The difference for each resource whose charge changed."""


def summarize_layers(result: ResultData) -> list[Layer]:
    """The steps added up into the seven LAYERS."""
    return layers_of_steps(result["steps"], result["currency"])


def layers_of_steps(steps: Iterable[StepResult], currency: str) -> list[Layer]:
    amounts: dict[str, list[PayerAmounts]] = {key: [] for key in LAYERS}
    ends: dict[str, Decimal] = {}
    reached = Decimal(0)
    for step in steps:
        reached = total([reached, step["available"]])
        for payer, resources in step["payers"].items():
            for resource, figures in resources.items():
                key = _layer_of(payer, resource)
                amounts[key].append(figures)
                ends[key] = reached
    places = MINOR_PLACES[currency]
    rows: list[Layer] = []
    for key, label in LAYERS.items():
        available = total(each["available"] for each in amounts[key])
        used = total(each["charged"] for each in amounts[key])
        rows.append(
            {
                "key": key,
                "label": label,
                "available": format_rounded(available, places),
                "used": format_rounded(used, places),
                "left": format_rounded(difference(available, used), places),
                "runs_out_at": format_rounded(ends[key], places) if key in ends else None,
            }
        )
    return rows


def layer_payers(result: ResultData, key: str) -> dict[str, tuple[Decimal, Decimal]]:
    """What each payer has available in one of the LAYERS, and what is used of that."""
    amounts: dict[str, list[PayerAmounts]] = {}
    for step in result["steps"]:
        for payer, resources in step["payers"].items():
            for resource, figures in resources.items():
                if _layer_of(payer, resource) == key:
                    amounts.setdefault(payer, []).append(figures)
    return {
        payer: (total(each["available"] for each in rows), total(each["charged"] for each in rows))
        for payer, rows in amounts.items()
    }


def charge_differences(earlier: ResultData | None, later: ResultData) -> dict[str, ChargeDifference]:
    """For each payer charged in either result. With no earlier result, every charge is new."""
    return compare_charges(earlier["charges"] if earlier else {}, later["charges"], later["currency"])


def compare_charges(
    earlier: ChargesByPayer, later: ChargesByPayer, currency: str
) -> dict[str, ChargeDifference]:
    places = MINOR_PLACES[currency]
    differences: dict[str, ChargeDifference] = {}
    for payer in sorted(earlier.keys() | later.keys()):
        a, b = earlier.get(payer, {}), later.get(payer, {})
        before, after = total(a.values()), total(b.values())
        changes = {name: difference(b.get(name, "0"), a.get(name, "0")) for name in a | b}
        differences[payer] = {
            "before": format_rounded(before, places),
            "after": format_rounded(after, places),
            "difference": format_rounded(difference(after, before), places),
            "resources": {name: format_rounded(change, places) for name, change in changes.items() if change},
        }
    return differences


def loss_by_payer_group(result: ResultData) -> dict[str, str]:
    """How much of the loss falls on the `defaulter`, the `house`, and the `members` with their customers."""
    charged: dict[str, list[str]] = {DEFAULTER: [], HOUSE: [], "members": []}
    for step in result["steps"]:
        for payer, resources in step["payers"].items():
            charged.get(payer, charged["members"]).extend(each["charged"] for each in resources.values())
    places = MINOR_PLACES[result["currency"]]
    return {who: format_rounded(total(amounts), places) for who, amounts in charged.items()}
