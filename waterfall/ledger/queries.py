"""A default across its auctions: what is unsold, the loss so far, and what is left to meet more."""

from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Q

from auctions.models import RESOURCES, AuctionState, Default, Lot, Party
from auctions.portfolio.queries.positions import unsold_positions
from dmsite import money
from members.models import Role, User
from waterfall.cases import Statement, latest_statements, spent_resources, uncharged_costs

ENDED = (AuctionState.RELEASED, AuctionState.ABANDONED)
_LAYERS = {
    "defaulter_margin": "The defaulter's margin, with any gain",
    "defaulter_fund": "The defaulter's guaranty fund contribution",
    "house_initial": "The clearing house's initial contribution",
    "house_insurance": "The clearing house's insurance",
    "house_fund": "The clearing house's contribution to the fund",
}
_ZERO = Decimal(0)


@dataclass(frozen=True, slots=True)
class Balance:
    name: str
    had: Decimal
    used: Decimal

    @property
    def left(self) -> Decimal:
        return max(money.difference(self.had, self.used), _ZERO)


@dataclass(frozen=True, slots=True)
class MemberBalance:
    name: str
    fund: Balance
    assessment: Balance


@dataclass(frozen=True, slots=True)
class LedgerSummary:
    statements: list[Statement]
    loss: Decimal
    """So far: the released results' losses, and the costs that no result includes yet."""
    uncharged: Decimal
    uncovered: Decimal
    layers: list[Balance]
    members: list[MemberBalance]


def ledger_summary(default: Default) -> LedgerSummary:
    statements = latest_statements(default)
    spent, uncharged = spent_resources(statements), uncharged_costs(default)
    losses = [Decimal(each.result["loss"]) for each in statements]
    gains = money.negated(money.total(loss for loss in losses if loss < 0))
    own = {
        name: Balance(_LAYERS[name], getattr(default, name), spent.resources.get(name, _ZERO))
        for name in RESOURCES
    }
    margin = own["defaulter_margin"]
    own["defaulter_margin"] = Balance(
        margin.name, money.total([margin.had, gains]), money.total([margin.used, gains])
    )

    # Use each party's figures from its latest auction.
    parties = Party.objects.filter(auction__default=default, is_admitted=True).order_by("auction_id")
    latest = {(party.code, party.deposited_for_id): party for party in parties}
    members = [
        MemberBalance(
            party.name,
            Balance(
                "Fund",
                party.required_fund(default),
                money.total([party.fund_used, spent.funds.get(code, _ZERO)]),
            ),
            Balance(
                "Assessment",
                party.assessment,
                money.total([party.assessment_used, spent.assessments.get(code, _ZERO)]),
            ),
        )
        for (code, _), party in latest.items()
        if party.is_member
    ]
    deposits = [
        Balance(p.name, p.deposit_amount, spent.deposits.get(key, _ZERO))
        for key, p in latest.items()
        if p.deposit_amount
    ]
    house_fund = own.pop("house_fund")
    layers = [
        *own.values(),
        _sum_balances("Members' guaranty fund contributions", [member.fund for member in members]),
        _sum_balances("Direct customers' deposits", deposits),
        house_fund,
        _sum_balances("Members' assessments", [member.assessment for member in members]),
    ]
    return LedgerSummary(
        statements,
        loss=money.total([*losses, uncharged]),
        uncharged=uncharged,
        uncovered=money.total(each.result["uncovered"] for each in statements),
        layers=[layer for layer in layers if layer.had],
        members=sorted(members, key=lambda member: member.name),
    )


def _sum_balances(name: str, balances: list[Balance]) -> Balance:
    return Balance(
        name, money.total(each.had for each in balances), money.total(each.used for each in balances)
    )


def lots_to_repeat(statement: Statement) -> list[Lot]:
    """The partial and failed lots whose unsold part is still whole and on offer nowhere."""
    unsold = [
        code for code, lot in statement.result["lots"].items() if lot["outcome"] in ("partial", "failed")
    ]
    lots = statement.row.auction.lots.filter(code__in=unsold)
    repeated = Lot.objects.filter(follows__in=lots).exclude(
        auction__state=AuctionState.ABANDONED, auction__announced_at=None
    )
    taken = lots.filter(Q(unsold__lot__isnull=False) | Q(unsold__sale__isnull=False))
    # Rounding to whole contracts may have left no positions. A drill's lot may have had none to begin with.
    nothing_over = lots.filter(unsold=None, positions__isnull=False)
    return list(lots.exclude(followers__in=repeated).exclude(pk__in=taken).exclude(pk__in=nothing_over))


def is_all_sold(default: Default) -> bool:
    if default.concluded_at:
        return True
    return not (default.auctions.exclude(state__in=ENDED).exists() or unsold_positions(default).exists())


def can_see_bidders(user: User, default: Default) -> bool:
    """Whether someone at the clearing house may see the secret limits and what identifies a bidder.

    Committee members are often traders lent by members, so they may not while anything is unsold.
    """
    return user.is_house and (user.role != Role.COMMITTEE or is_all_sold(default))


def conclusion_blockers(default: Default) -> list[str]:
    blockers = [
        f"Auction {each.number} is neither released nor abandoned."
        for each in default.auctions.exclude(state__in=ENDED)
    ]
    if not default.is_drill and (left := unsold_positions(default).count()):
        blockers.append(f"Positions left to sell: {left:,}. Auction them, or record their direct sale.")
    if (
        default.costs.filter(charged_in=None).exists()
        and default.auctions.filter(state=AuctionState.RELEASED).exists()
    ):
        blockers.append("A cost or gain is in no result yet. Restate the last result.")
    return blockers
