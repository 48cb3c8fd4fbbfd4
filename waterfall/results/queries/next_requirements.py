"""Each party's own requirement on a lot in a second auction [5.6]."""

from decimal import Decimal

from django.db.models import Q

from auctions.models import Lot, Waiver
from auctions.rules.case_format import CaseData
from auctions.rules.drafts import before_transfers
from waterfall.cases import Statement
from waterfall.rules import replay


def own_next_requirements(statement: Statement, lot: Lot) -> dict[str, Decimal]:
    """Before transfers, so that a transfer that lapses gives each member its own back."""
    case = _without_forgiven_misses(statement.case, lot)
    result = statement.result if case == statement.case else replay(case)
    return before_transfers(case, lot.code, result["lots"][lot.code]["next_requirements"])


def _without_forgiven_misses(case: CaseData, lot: Lot) -> CaseData:
    """A firm whose requirement only counted as met starts the second auction from that requirement."""
    exempt = lot.terms.filter(Q(excused=True) | Q(barred=True) | Q(waiver=Waiver.NO_NOTICE))
    codes = set(exempt.values_list("party__code", flat=True))
    restored = case.copy()
    restored["lots"] = [
        row | {"excused": [code for code in row["excused"] if code in codes]}
        if row["id"] == lot.code and "excused" in row
        else row
        for row in case["lots"]
    ]
    return restored
