"""Seeded small cases that crowd into the corners: ties, thresholds, limits, rulings and odd currencies."""

import random
from decimal import Decimal
from functools import cache

from tests.rules.reference import PLACES, Reference

RULEBOOKS = ("icc-2019", "icc-2023", "icsg", "iceu-original", "iceu-2020")
PARTY_IDS = ("<A>", "<b>", "<10>", "<9>", "<É>", "z<z>", "<C>")
"""They sort on both sides of `house`, and none is part of an ordinary sentence."""
SIZES = ("1", "5", "12.5", "20", "25", "30", "33.3333", "50", "0.0001", "7")
_THRESHOLDS = ("thresholds_from_price_paid", "thresholds_without_all_or_nothing")
_SEQUENCE = ("transfer_passes_breach_only", "no_ranking")
OPTIONS = {
    "icc-2019": _THRESHOLDS,
    "icc-2023": (*_THRESHOLDS, "any_miss_counts"),
    "icsg": (*_SEQUENCE, "rank_lot_by_lot"),
    "iceu-original": (*_SEQUENCE, "rank_lot_by_lot", "customer_win_counts"),
    "iceu-2020": (*_SEQUENCE, "customer_win_counts", "customer_bids_count", "miss_costs_its_group"),
}


class CaseRandom(random.Random):
    def maybe(self, chance, **fields):
        return fields if self.random() < chance else {}

    def amount(self, most, places):
        if self.random() < 0.5:
            return str(self.choice((0, most // 2, most, most)))
        return str(Decimal(self.randrange(most * 10**places)).scaleb(-places))

    def price(self):
        return str(self.randrange(-8, 3) * 50) if self.random() < 0.8 else f"-{self.amount(400, 4)}"


@cache
def random_case(seed):
    """Shared between tests, so copy it before changing it."""
    dice = CaseRandom(seed)
    while True:
        case = _case(dice, RULEBOOKS[seed % 5])
        required, members = Reference(case).required, [member["id"] for member in case["members"]]
        if all(sum(sizes[member] for member in members) <= 150 for sizes in required.values()):
            return case


@cache
def random_case_with_options(seed):
    """A random case with a mixture of options. `no_ranking` is rare, as it hides most of the others."""
    dice, case = CaseRandom(f"options {seed}"), random_case(seed)
    offered = OPTIONS[case["rulebook"]]
    return case | {
        "options": [name for name in offered if dice.random() < (0.15 if name == "no_ranking" else 0.6)]
    }


def _case(dice, rulebook):
    currency, icc = dice.choice(list(PLACES)), rulebook.startswith("icc")
    places, ids = PLACES[currency], dice.sample(PARTY_IDS, dice.randint(1, 7))
    split = max(1, len(ids) - dice.choice((0, 1, 2)))
    members = [random_member(dice, each, places, icc) for each in ids[:split]]
    for member in members[2:]:
        member.update(dice.maybe(0.2, transfers_to=dice.choice(ids[:2])))
    customers = [
        {"id": each, "member": dice.choice(ids[:split]), **dice.maybe(icc, deposit=dice.amount(100, places))}
        for each in ids[split:]
    ]
    lots = [
        random_lot(dice, str(at), rulebook, ids, ids if icc else ids[:split])
        for at in range(dice.randint(1, 3))
    ]
    bids = [each for lot in lots for party in ids for each in random_bids(dice, party, lot["id"])]
    names = ("defaulter_margin", "defaulter_fund", "house_initial", "house_insurance", "house_fund")
    return {
        "format": 1,
        "rulebook": rulebook,
        "currency": currency,
        "defaulter": dice.maybe(0.3, specific_wwr=True),
        "resources": {name: dice.amount(60, places) for name in names},
        "other_losses": str(Decimal(dice.amount(400 * split, places)) - 200),
        "members": members,
        "direct_customers": customers,
        "lots": lots,
        "bids": [{"id": f"<{dice.randrange(99)}/{at}>", **each} for at, each in enumerate(bids)],
    }


def random_member(dice, member_id, places, icc):
    fund, assessment = dice.amount(300, places), dice.amount(300, places)
    return {
        "id": member_id,
        "fund": fund,
        "assessment": assessment,
        "margin": {group: dice.amount(90, 5) for group in dice.sample("gh", dice.randint(0, 2))},
        **dice.maybe(0.3 * icc, wwr_fund=dice.amount(50, places)),
        **dice.maybe(0.15, fund_used=min(fund, dice.amount(200, places), key=Decimal)),
        **dice.maybe(0.15, assessment_used=min(assessment, dice.amount(200, places), key=Decimal)),
        **dice.maybe(0.07 * (not icc), in_breach=True),
    }


def random_lot(dice, lot_id, rulebook, parties, obliged):
    limits = 0.25 * (not rulebook.startswith("icc"))
    return {
        "id": lot_id,
        "margin": dice.choice(("100", "100", "200", "33.333", "1000")),
        "group": dice.choice("gh"),
        **dice.maybe(0.4, currency=dice.choice(list(PLACES)), fx=dice.choice(("2", "1.25", "0.00673", "1"))),
        **dice.maybe(0.4, coverage=dice.choice(("150", "120", "100.0001"))),
        **dice.maybe(0.2, min_size=dice.choice(("5", "20"))),
        **dice.maybe(0.15, max_bids=dice.randint(1, 3)),
        **dice.maybe(0.4, excused=dice.sample(parties, dice.randint(1, min(2, len(parties))))),
        **dice.maybe(0.25, requirements={dice.choice(obliged): dice.choice(("0", "120", *SIZES))}),
        **dice.maybe(0.25 * (rulebook == "icc-2023"), juniorization=False),
        **dice.maybe(limits, reserve_price=str(dice.randrange(-8, -1) * 50)),
        **dice.maybe(limits, maximum_price=str(dice.randrange(-3, 3) * 50)),
        **dice.maybe(0.15, accept_outside_limits=True),
        **dice.maybe(0.15, decision=dice.choice(("clear", "fail", "withdraw"))),
        **dice.maybe(0.4, fill=dice.choice(("80", "99.9999", *SIZES))),
    }


def random_bids(dice, party, lot_id):
    sizes = dice.choice((["50", "30", "20"], ["100"], ["66.6667", "33.3333"], ["70", "7"]))
    if dice.random() < 0.3:
        sizes = dice.choices((*SIZES, "100"), k=dice.randint(0, 4))
    bids = [{"size": size} for size in sizes]
    while dice.random() < 0.2:
        bids.append({"size": dice.choice(("100",) * 9 + ("50",)), "all_or_nothing": True})
    for each in bids:
        each.update(dice.maybe(0.2, cash=str(dice.randrange(-100, 20))) or {"price": dice.price()})
        each.update(dice.maybe(0.08, ruling=dice.choice(("excluded", "invalidated", "accepted"))))
    return [{"bidder": party, "lot": lot_id, **each} for each in bids]
