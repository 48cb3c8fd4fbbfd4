"""Small cases to test with, and the public part of a result."""

import json
from decimal import Decimal
from pathlib import Path

FOLDER = Path(__file__).parent.parent / "cases"
NAMES = sorted(path.name.removesuffix(".expected.json") for path in FOLDER.glob("*.expected.json"))
LOT_FIELDS = ("requirements", "allocations", "payments", "next_requirements")


def load(name):
    return json.loads((FOLDER / f"{name}.json").read_text())


def figures(mapping):
    return {key: Decimal(value) for key, value in mapping.items() if Decimal(value)}


def public(result):
    """The fields that format 1 promises, as numbers and without the zeros."""
    lots = {
        lot_id: {
            "outcome": lot["outcome"],
            "price": lot["price"] and Decimal(lot["price"]),
            "standings": lot.get("standings", {}),
            **{name: figures(lot.get(name, {})) for name in LOT_FIELDS},
        }
        for lot_id, lot in result["lots"].items()
    }
    return {
        "lots": lots,
        "void": result["void"],
        "non_bidders": result["non_bidders"],
        "loss": Decimal(result["loss"]),
        "uncovered": Decimal(result["uncovered"]),
        "charges": {payer: figures(paid) for payer, paid in result["charges"].items() if figures(paid)},
    }
