"""Requirements of a case that may still be a draft, as decimals."""

from collections.abc import Mapping
from decimal import Decimal

from auctions.rules.case_format import CaseData
from auctions.rules.case_reader import read_draft
from auctions.rules.requirements import own_requirements, requirements
from dmsite.money import SIZE_PLACES, apportion, from_units, to_units, total


def draft_requirements(case: CaseData) -> dict[str, dict[str, Decimal]]:
    """For each lot, each party's minimum bid requirement. Zeros are left out."""
    draft = read_draft(case)
    return {
        lot.id: {party: from_units(size, SIZE_PLACES) for party, size in requirements(draft, lot).items()}
        for lot in draft.lots.values()
    }


def before_transfers(case: CaseData, lot_id: str, sizes: Mapping[str, str]) -> dict[str, Decimal]:
    """Split each figure among its party and those that transferred to it, by their own requirements on the lot."""
    draft = read_draft(case)
    own = own_requirements(draft, draft.lots[lot_id])
    shares: dict[str, dict[str, int]] = {party: {party: own[party]} for party in sizes}
    for member in draft.members.values():
        if member.transfers_to in shares:
            shares[member.transfers_to][member.id] = own[member.id]
    return {
        party: from_units(units, SIZE_PLACES)
        for taker, weights in shares.items()
        for party, units in apportion(to_units(Decimal(sizes[taker]), SIZE_PLACES), weights).items()
    }


def members_total(case: CaseData, requirements_of_one_lot: Mapping[str, Decimal | str]) -> Decimal:
    """What the members must bid between them, without the direct customers: it should be 100 to 150."""
    return total(requirements_of_one_lot.get(member["id"], "0") for member in case.get("members") or ())
