"""Minimum bid requirements: how much of each lot a party must bid for."""

from collections.abc import Mapping
from fractions import Fraction
from typing import assert_never

from auctions.rules.rulebooks import RequirementBasis
from auctions.rules.values import ONE_PERCENT, Case, Lot
from dmsite.money import WHOLE_LOT, apportion, to_units

MAX_COVERAGE = 150 * ONE_PERCENT


def member_weights(case: Case, lot: Lot) -> dict[str, int]:
    """Each member's weight when the coverage is divided among them [2.2]."""
    members = case.members.values()
    match case.rulebook.weight:
        case RequirementBasis.FUND:
            return {member.id: member.required_fund for member in members}
        case RequirementBasis.MARGIN:
            return {member.id: member.margin.get(lot.group, 0) for member in members}
        case RequirementBasis.EQUAL:
            return dict.fromkeys(case.members, 1)
        case _:
            assert_never(case.rulebook.weight)


def computed_requirements(case: Case, lot: Lot) -> dict[str, int]:
    """Members share the coverage, and direct customers come on top [2.2, 2.6]."""
    customers = dict.fromkeys(case.customers, case.rulebook.customer_requirement * ONE_PERCENT)
    return apportion(lot.coverage, member_weights(case, lot)) | customers


def own_requirements(case: Case, lot: Lot) -> dict[str, int]:
    """Before transfers. A manual requirement replaces the computed one, and excused parties get 0 [2.4]."""
    return {**computed_requirements(case, lot), **lot.requirements, **dict.fromkeys(lot.excused, 0)}


def requirements(case: Case, lot: Lot) -> dict[str, int]:
    """Each party's requirement, after transfers to affiliates and at most 100. Zeros are left out."""
    if lot.withdrawn:
        return {}
    sizes = own_requirements(case, lot)
    for member in case.members.values():
        if member.transfers_to:
            sizes[member.transfers_to] += sizes[member.id]
            sizes[member.id] = 0
    return {party: size if size < WHOLE_LOT else WHOLE_LOT for party, size in sizes.items() if size}


def next_requirements(
    case: Case, first: Mapping[str, int], won_by_bidder: Mapping[str, Fraction], sold: int
) -> dict[str, int]:
    """Requirements in a second auction: winners' reductions pass to members that won nothing [5.6]."""
    won = dict(won_by_bidder)
    for customer in case.customers.values():
        if customer.id in won_by_bidder:
            won[customer.member] = won.get(customer.member, 0) + won_by_bidder[customer.id]
    reductions = {
        party: min(to_units(size * WHOLE_LOT / (WHOLE_LOT - sold), 0), first.get(party, 0))
        for party, size in won.items()
    }
    shares = apportion(
        sum(size for party, size in reductions.items() if party in case.members),
        {party: size for party, size in first.items() if party in case.members and party not in won},
    )
    sizes = {party: size - reductions.get(party, 0) + shares.get(party, 0) for party, size in first.items()}
    return {party: min(size, WHOLE_LOT) for party, size in sizes.items() if size}
