"""Whether a default can be concluded, and the proposal to conclude it."""

from auctions.models import AuctionState, Default, RequestStatus
from auctions.portfolio.queries.positions import unsold_positions
from dmsite import money
from dmsite.records import canonical
from waterfall.ledger.standing import DefaultStanding
from waterfall.models import Conclusion


def conclusion_blockers(standing: DefaultStanding) -> list[str]:
    default = standing.default
    blockers = [
        f"Auction {each.number} is neither released nor abandoned."
        for each in default.auctions.exclude(state__in=(AuctionState.RELEASED, AuctionState.ABANDONED))
    ]
    if not default.is_drill and (left := unsold_positions(default).count()):
        blockers.append(f"Positions left to sell: {left:,}. Auction them, or record their direct sale.")
    if standing.has_uncharged:
        blockers.append("A cost or gain is not charged yet. Propose a statement.")
    elif standing.needs_correction:
        blockers.append("The charges need putting right. Propose a statement.")
    elif standing.can_be_drawn:
        figure = money.format_money(standing.can_be_drawn, default.currency)
        blockers.append(f"{figure} of the loss is not charged, and can be. Propose a statement.")
    return blockers


def closing_digest(standing: DefaultStanding) -> str:
    return canonical.digest(
        [
            [standing.loss, standing.uncovered, standing.surplus],
            [[each.payer, each.resource, each.amount] for each in standing.charges],
            [[each.code, each.shortfall, each.surplus] for each in standing.accounts],
        ]
    )


def pending_conclusion(standing: DefaultStanding) -> Conclusion | None:
    """The proposal that awaits a second manager. It is void once the figures change or anything blocks it."""
    latest = standing.default.conclusions.select_related("asked_by").last()
    stands = latest and latest.is_pending and latest.digest == closing_digest(standing)
    return latest if stands and not conclusion_blockers(standing) else None


def approved_conclusion(default: Default) -> Conclusion | None:
    approved = default.conclusions.filter(standing=RequestStatus.GRANTED)
    return approved.select_related("asked_by", "answered_by").first()
