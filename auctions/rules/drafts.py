"""Requirements of a case that may still be a draft, as decimals."""

from collections.abc import Mapping
from decimal import Decimal

from auctions.rules.case_format import CaseData
from auctions.rules.case_reader import read_draft
from auctions.rules.requirements import requirements
from dmsite.money import SIZE_PLACES, from_units, total


def draft_requirements(case: CaseData) -> dict[str, dict[str, Decimal]]:
    """For each lot, each party's minimum bid requirement. Zeros are left out."""
    draft = read_draft(case)
    return {
        lot.id: {party: from_units(size, SIZE_PLACES) for party, size in requirements(draft, lot).items()}
        for lot in draft.lots.values()
    }


def members_total(case: CaseData, requirements_of_one_lot: Mapping[str, Decimal | str]) -> Decimal:
    """What the members must bid between them, without the direct customers: it should be 100 to 150."""
    return total(requirements_of_one_lot.get(member["id"], "0") for member in case.get("members") or ())
