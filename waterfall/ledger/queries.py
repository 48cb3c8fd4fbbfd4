"""A default across its auctions: what is unsold, the loss so far, and what is left to meet more."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Q, QuerySet

from auctions.models import AuctionState, Default, Lot, Party
from auctions.portfolio.queries.positions import unsold_positions
from auctions.rules.values import DEFAULTER, HOUSE
from dmsite import money
from dmsite.house import house_name
from members.models import Firm, Role, User
from waterfall import cases
from waterfall.ledger import events, store
from waterfall.rules.ledger.defaults import DefaultState
from waterfall.rules.ledger.events import PLAIN_ORDER, Resource, Statement

ENDED = (AuctionState.RELEASED, AuctionState.ABANDONED)
_LAYERS = {
    "defaulter_margin": "The defaulter's margin",
    "defaulter_fund": "The defaulter's guaranty fund contribution",
    "house_initial": "The clearing house's initial contribution",
    "house_insurance": "The clearing house's insurance",
    "house_fund": "The clearing house's contribution to the fund",
}
_Figures = tuple[int, int, int]
"""A resource's size, what the default has taken, and what is available to it."""


@dataclass(frozen=True, slots=True)
class Balance:
    name: str
    had: Decimal
    used: Decimal
    """By this default."""
    left: Decimal
    """Available to this default, which is less where others have drawn on it."""


@dataclass(frozen=True, slots=True)
class MemberBalance:
    name: str
    fund: Balance
    assessment: Balance


@dataclass(frozen=True, slots=True)
class LedgerSummary:
    loss: Decimal
    """The net loss so far, with the costs that are not charged yet."""
    uncharged: Decimal
    uncovered: Decimal
    """What no resource could meet, if all that loss were charged now."""
    layers: list[Balance]
    members: list[MemberBalance]


def ledger_summary(default: Default) -> LedgerSummary:
    state, currency = store.state_for(default), default.currency
    standing = state.defaults[events.default_id(default)]
    costs = events.cost_events(events.uncharged_costs(default), currency)
    what_if = Statement(date=events.today(state), id="what-if", default=standing.id, costs=costs)
    outcome = state.copy().apply(what_if)

    def balance(name: str, figures: Iterable[_Figures]) -> Balance:
        had, used, left = (sum(column) for column in zip((0, 0, 0), *figures, strict=True))
        return Balance(name, *(events.from_units(units, currency) for units in (had, used, left)))

    # Each member's figures are those of the latest auction that it was in.
    sizes = dict(standing.order(PLAIN_ORDER).sizes)
    for auction in standing.auctions.values():
        sizes |= {each: size for each, size in auction.order.sizes.items() if each.name != "deposit"}
    available = state.available(standing.id, sizes)
    figures = {
        each: (size, standing.taken[each], available[each])
        for each, size in (sizes | standing.own_sizes).items()
    }

    def own(payer: str, name: str) -> Balance:
        return balance(_LAYERS[f"{payer}_{name}"], [figures[Resource(payer, name)]])

    def of_members(label: str, name: str, codes: Iterable[str]) -> Balance:
        return balance(label, (figures.get(Resource(code, name), (0, 0, 0)) for code in codes))

    codes, names = {each.payer for each in sizes}, payer_names(default)
    layers = [
        own(DEFAULTER, "margin"),
        own(DEFAULTER, "fund"),
        own(HOUSE, "initial"),
        own(HOUSE, "insurance"),
        of_members("Members' guaranty fund contributions", "fund", codes),
        balance("Direct customers' deposits", _deposits(default, standing)),
        own(HOUSE, "fund"),
        of_members("Members' assessments", "assessment", codes),
    ]
    members = [
        MemberBalance(
            names.get(code, code),
            of_members("Fund", "fund", [code]),
            of_members("Assessment", "assessment", [code]),
        )
        for code in codes
        if code not in state.in_default
        or any(standing.taken[Resource(code, name)] for name in ("fund", "assessment"))
    ]
    return LedgerSummary(
        loss=events.from_units(outcome.net_loss, currency),
        uncharged=events.from_units(outcome.net_loss - standing.net_loss, currency),
        uncovered=events.from_units(outcome.uncovered, currency),
        layers=[layer for layer in layers if layer.had],
        members=sorted(members, key=lambda member: member.name),
    )


def _deposits(default: Default, standing: DefaultState) -> Iterator[_Figures]:
    customers = Party.objects.filter(auction__default=default, is_admitted=True, deposit_amount__isnull=False)
    deposits = {(party.code, party.deposited_for_id): party.deposit_amount or "0" for party in customers}
    had = events.to_units(money.total(deposits.values()), default.currency)
    used = sum(units for resource, units in standing.taken.items() if resource.name == "deposit")
    yield had, used, had - used


def payer_names(default: Default) -> dict[str, str]:
    """By their ids in the ledger. A firm has the name that it had in the default's latest auction."""
    names = dict(Firm.objects.values_list("code", "name")) if default.defaulter_id else {}
    parties = Party.objects.filter(auction__default=default).order_by("auction_id")
    others = {HOUSE: house_name(), DEFAULTER: default.defaulter_name}
    return names | dict(parties.values_list("code", "name")) | others


def lots_to_repeat(statement: cases.Statement) -> list[Lot]:
    """The partial and failed lots whose unsold part is still whole and on offer nowhere.

    Where a second auction was abandoned, its lot stands in for the first auction's.
    """
    unsold = [
        code for code, lot in statement.result["lots"].items() if lot["outcome"] in ("partial", "failed")
    ]
    return still_to_repeat(statement.row.auction.lots.filter(code__in=unsold))


def still_to_repeat(originals: QuerySet[Lot]) -> list[Lot]:
    """As `lots_to_repeat`, given the partial and failed lots."""
    repeats = Lot.objects.filter(follows__in=originals).exclude(
        auction__state=AuctionState.ABANDONED, auction__announced_at=None
    )
    latest = {lot.pk: lot for lot in originals} | {
        lot.follows_id: lot for lot in repeats.select_related("auction").order_by("pk")
    }
    free = [
        lot.pk for pk, lot in latest.items() if lot.pk == pk or lot.auction.state == AuctionState.ABANDONED
    ]
    lots = Lot.objects.filter(pk__in=free)
    taken = lots.filter(
        Q(unsold__lot__isnull=False) | Q(unsold__sale__isnull=False) | Q(unsold__ported__isnull=False)
    )
    # Rounding to whole contracts may have left no positions. A drill's lot may have had none to begin with.
    nothing_over = lots.filter(unsold=None, positions__isnull=False)
    return list(lots.exclude(pk__in=taken).exclude(pk__in=nothing_over))


def is_all_sold(default: Default) -> bool:
    if default.concluded_at:
        return True
    return not (default.auctions.exclude(state__in=ENDED).exists() or unsold_positions(default).exists())


def can_see_bidders(user: User, default: Default) -> bool:
    """Whether someone at the clearing house may see the secret limits and what identifies a bidder.

    Committee members are often traders lent by members, so they may not while anything is unsold.
    """
    return user.is_house and (user.role != Role.COMMITTEE or is_all_sold(default))
