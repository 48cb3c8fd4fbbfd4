"""Small cases to test with, and the public part of a result."""

import json
from decimal import Decimal
from pathlib import Path

FOLDER = Path(__file__).parent.parent / "cases"
NAMES = sorted(path.name.removesuffix(".expected.json") for path in FOLDER.glob("*.expected.json"))
OPTION_NAMES = sorted(
    f"options/{path.name.removesuffix('.expected.json')}" for path in FOLDER.glob("options/*.expected.json")
)
LOT_FIELDS = ("requirements", "allocations", "payments", "next_requirements")


def load_case(name):
    return json.loads((FOLDER / f"{name}.json").read_text())


def nonzero_decimals(mapping):
    return {key: Decimal(value) for key, value in mapping.items() if Decimal(value)}


def public_result(result):
    """The fields that format 1 promises, as numbers and without the zeros."""
    lots = {
        lot_id: {
            "outcome": lot["outcome"],
            "price": lot["price"] and Decimal(lot["price"]),
            "standings": lot.get("standings", {}),
            **{name: nonzero_decimals(lot.get(name, {})) for name in LOT_FIELDS},
        }
        for lot_id, lot in result["lots"].items()
    }
    return {
        "lots": lots,
        "void": result["void"],
        "non_bidders": result["non_bidders"],
        "loss": Decimal(result["loss"]),
        "uncovered": Decimal(result["uncovered"]),
        "charges": {
            payer: nonzero_decimals(paid)
            for payer, paid in result["charges"].items()
            if nonzero_decimals(paid)
        },
    }


def bid(bidder, size, price=None, lot="1", **more):
    priced = {} if price is None else {"price": str(price)}
    return {"bidder": bidder, "lot": lot, "size": str(size), **priced, **more}


def all_or_nothing_bid(bidder, price, **more):
    return bid(bidder, 100, price, all_or_nothing=True, **more)


def member(member_id, fund=1000, **more):
    return {"id": member_id, "fund": str(fund), "assessment": str(fund), "margin": {"g": "1"}, **more}


def lot(lot_id="1", **more):
    return {"id": lot_id, "margin": "100", "group": "g", **more}


def case(*bids, rulebook="icc-2023", members="AB", lots=None, **more):
    """Unless told otherwise: funds and assessments of 1,000, one lot with a margin of 100, bids b0, b1..."""
    return {
        "format": 1,
        "rulebook": rulebook,
        "currency": "USD",
        "members": [member(each) if isinstance(each, str) else each for each in members],
        "lots": [lot()] if lots is None else lots,
        "bids": [{"id": f"b{index}", **each} for index, each in enumerate(bids)],
        **more,
    }


def customer(customer_id="X", of="A", **more):
    return [{"id": customer_id, "member": of, **more}]


def interpretation_keys(result):
    return {reading["key"] for reading in result["readings"]}
