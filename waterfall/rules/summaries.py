"""Results added up and compared, for those who have to decide."""

from decimal import Decimal

from auctions.rules.values import DEFAULTER, HOUSE, Json
from dmsite.money import MINOR_PLACES, difference, rounded_text, total

LAYERS = {
    "defaulter_margin": "Defaulter's margin",
    "defaulter_fund": "Defaulter's fund",
    "house_initial": "House's initial contribution",
    "house_insurance": "Insurance",
    "member_funds": "Members' funds and deposits",
    "house_fund": "House's fund",
    "assessments": "Assessments",
}


def _layer_of(payer: str, resource: str) -> str:
    if payer in (HOUSE, DEFAULTER):
        return f"{payer}_{resource}"
    return "assessments" if resource == "assessment" else "member_funds"


def layers(result: Json) -> list[Json]:
    """The steps added up into seven layers, each with `key`, `label`, `available`, `used` and `left`.

    `runs_out_at` is the loss that would use the layer up, or None if it holds nothing.
    """
    amounts: dict[str, list[Json]] = {key: [] for key in LAYERS}
    ends: dict[str, Decimal] = {}
    reached = Decimal(0)
    for step in result["steps"]:
        reached = total([reached, step["available"]])
        for payer, resources in step["payers"].items():
            for resource, figures in resources.items():
                key = _layer_of(payer, resource)
                amounts[key].append(figures)
                ends[key] = reached
    places = MINOR_PLACES[result["currency"]]
    rows = []
    for key, label in LAYERS.items():
        available, used = (total(each[name] for each in amounts[key]) for name in ("available", "charged"))
        rows.append(
            {
                "key": key,
                "label": label,
                "available": rounded_text(available, places),
                "used": rounded_text(used, places),
                "left": rounded_text(difference(available, used), places),
                "runs_out_at": rounded_text(ends[key], places) if key in ends else None,
            }
        )
    return rows


def charge_differences(result_a: Json, result_b: Json) -> dict[str, Json]:
    """For each payer charged in either: `before`, `after`, `difference` (b less a), and that by resource."""
    places = MINOR_PLACES[result_b["currency"]]
    differences = {}
    for payer in sorted(result_a["charges"].keys() | result_b["charges"].keys()):
        a, b = result_a["charges"].get(payer, {}), result_b["charges"].get(payer, {})
        before, after = total(a.values()), total(b.values())
        changes = {name: difference(b.get(name, "0"), a.get(name, "0")) for name in a | b}
        differences[payer] = {
            "before": rounded_text(before, places),
            "after": rounded_text(after, places),
            "difference": rounded_text(difference(after, before), places),
            "resources": {name: rounded_text(change, places) for name, change in changes.items() if change},
        }
    return differences


def borne_by(result: Json) -> dict[str, str]:
    """How much of the loss falls on the `defaulter`, the `house`, and the `members` with their customers."""
    charged: dict[str, list[str]] = {DEFAULTER: [], HOUSE: [], "members": []}
    for step in result["steps"]:
        for payer, resources in step["payers"].items():
            charged.get(payer, charged["members"]).extend(each["charged"] for each in resources.values())
    places = MINOR_PLACES[result["currency"]]
    return {who: rounded_text(total(amounts), places) for who, amounts in charged.items()}
