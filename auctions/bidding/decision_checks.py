"""When each kind of decision may be taken, and on what."""

import re
from decimal import Decimal

from auctions import preconditions
from auctions.case import DecisionChoice, DecisionKind
from auctions.rules.case_format import CaseData, parties_in
from dmsite import money
from dmsite.errors import Refused, require

PRECONDITIONS: dict[str, preconditions.Precondition] = {
    DecisionKind.FILL: preconditions.decide,
    DecisionKind.FAIL: preconditions.decide,
    DecisionKind.EXCLUDE: preconditions.decide,
    DecisionKind.OUTSIDE_LIMITS: preconditions.accept_outside_limits,
    DecisionKind.INVALIDATE: preconditions.invalidate,
    DecisionKind.INVALIDATE_UNSEEN: preconditions.invalidate_unseen,
    DecisionKind.BREACH: preconditions.find_breach,
}
LOT_DECISIONS = (DecisionKind.FILL, DecisionKind.FAIL, DecisionKind.OUTSIDE_LIMITS)
BID_DECISIONS = (DecisionKind.EXCLUDE, DecisionKind.INVALIDATE)
PARTY_DECISIONS = (DecisionKind.INVALIDATE_UNSEEN, DecisionKind.BREACH)


def check_choice(case: CaseData, choice: DecisionChoice) -> None:
    """Refuse a choice that cannot apply to this case. The case must have no decisions applied yet."""
    kind, target, value = choice
    live_lots = {lot["id"] for lot in case["lots"] if lot.get("decision") != "withdraw"}
    if kind in LOT_DECISIONS:
        require(target in live_lots, f"Lot {target} is not on offer.")
    elif kind in BID_DECISIONS:
        bid = next((bid for bid in case["bids"] if bid["id"] == target), None)
        if bid is None or bid["lot"] not in live_lots:
            raise Refused(f"There is no bid {target} on a lot that is on offer.")
        require(bid.get("ruling") != "invalidated", f"Bid {target} is already void.")
        require(
            kind == DecisionKind.INVALIDATE or "ruling" not in bid,
            f"Bid {target} was accepted below the minimum size, and a bid can have only one ruling.",
        )
    else:
        parties = case["members"] if kind == DecisionKind.BREACH else parties_in(case)
        require(any(party["id"] == target for party in parties), f"That cannot be decided of {target}.")
    if kind == DecisionKind.FILL:
        fill = Decimal(value) if re.fullmatch(r"[0-9]+(\.[0-9]+)?", value) else 0
        in_range = 0 < fill < 100 and money.fits_places(fill, money.SIZE_PLACES)
        require(in_range, "A partial fill is above 0% and below 100%, with at most four decimals.", "value")
