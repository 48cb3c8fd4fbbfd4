"""The ledger's events, from the database's rows."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db.models import Q, QuerySet
from django.utils import timezone

from auctions.models import HOUSE_ACCOUNT, Auction, AuctionState, Cost, Default, Party
from auctions.portfolio.queries.accounts import customer_margins
from dmsite import money
from dmsite.db import clock
from members.models import Firm, FirmKind, HouseResources
from members.resources.queries import house_resources
from waterfall.rules.ledger import events
from waterfall.rules.ledger.events import Resource
from waterfall.rules.ledger.state import Ledger as LedgerState


def default_id(default: Default) -> str:
    return f"D{default.pk}"


def auction_id(auction: Auction) -> str:
    """It also names the auction's order of charges."""
    return f"D{auction.default_id}-A{auction.number}"


def to_units(amount: Decimal | str, currency: str) -> int:
    return money.to_units(Decimal(amount), money.MINOR_PLACES[currency])


def from_units(units: int, currency: str) -> Decimal:
    return money.from_units(units, money.MINOR_PLACES[currency])


def today(state: LedgerState) -> date:
    """A ledger's dates never go back, even if the clock or the time zone does."""
    return max(timezone.localdate(clock.now()), state.latest_date)


def uncharged_costs(default: Default) -> QuerySet[Cost]:
    return default.costs.filter(charged_at=None).select_related("account")


def costs_for_auction(auction: Auction) -> QuerySet[Cost]:
    """A cost that concerns an earlier auction belongs in that auction's order, so it waits for a statement."""
    return uncharged_costs(auction.default).exclude(concerns__state=AuctionState.RELEASED)


def cost_events(costs: Iterable[Cost], currency: str) -> list[events.Cost]:
    return [
        events.Cost(
            to_units(cost.amount, currency),
            cost.account.code if cost.account else HOUSE_ACCOUNT,
            cost.description,
        )
        for cost in costs
    ]


def resource_sizes(auction: Auction) -> dict[Resource, int]:
    """Each party's required fund and assessment, or its deposit, before anything is taken."""
    default, sizes = auction.default, {}
    needed = ("auction", "code", "kind", "fund", "wwr_fund", "assessment", "deposit_amount")
    for party in auction.parties.filter(is_admitted=True).only(*needed).order_by("pk"):
        if party.is_member:
            sizes[Resource(party.code, "fund")] = party.required_fund(default)
            sizes[Resource(party.code, "assessment")] = party.assessment
        else:
            sizes[Resource(party.code, "deposit")] = party.deposit_amount or Decimal(0)
    return {resource: to_units(size, default.currency) for resource, size in sizes.items()}


def register_changes(state: LedgerState, default_rows: Sequence[Default]) -> Iterator[events.Event]:
    """How the register differs from the ledger's copy. A drill from a case has a register of its own."""
    if any(each.defaulter_id is None for each in default_rows):
        return
    day, row = today(state), house_resources(state.currency)
    terms = _cooling_off(row)
    if terms != state.cooling_off:
        yield events.CoolingOffChange(date=day, cooling_off=terms)
    members = register_members(state.currency, default_rows)
    house = {name: to_units(getattr(row, name), state.currency) for name in events.HOUSE_RESOURCES}
    change = events.RegisterChange(
        date=day,
        house=house if _differs(house, state.house) else None,
        members=members if {each.id: each for each in members} != state.members else None,
    )
    if change.house is not None or change.members is not None:
        yield change


def _differs(house: dict[str, int], recorded: Mapping[str, int]) -> bool:
    return any(amount != recorded.get(name, 0) for name, amount in house.items())


def _cooling_off(row: HouseResources) -> events.CoolingOff | None:
    if row.cooling_days is None or row.cooling_longest_days is None or row.cooling_multiple is None:
        return None
    return events.CoolingOff(
        days=row.cooling_days, longest_days=row.cooling_longest_days, multiple=Fraction(row.cooling_multiple)
    )


def register_members(currency: str, default_rows: Sequence[Default]) -> list[events.RegisterMember]:
    """The active members in this currency, and the defaulters."""
    defaulters = Q(pk__in=[each.defaulter_id for each in default_rows])
    firms = Firm.objects.filter(Q(kind=FirmKind.MEMBER, currency=currency, is_active=True) | defaulters)
    return [
        _member(firm, currency)
        for firm in firms.only("code", "name", "fund", "wwr_fund", "assessment").order_by("pk")
    ]


def _member(row: Firm | Party, currency: str) -> events.RegisterMember:
    return events.RegisterMember(
        id=row.code,
        name=row.name,
        fund=to_units(row.fund, currency),
        wwr_fund=to_units(row.wwr_fund, currency),
        assessment=to_units(row.assessment, currency),
    )


def _house(default: Default) -> dict[str, int]:
    return {
        name: to_units(getattr(default, f"house_{name}"), default.currency) for name in events.HOUSE_RESOURCES
    }


def _accounts(default: Default) -> dict[str, int]:
    return {code: to_units(margin, default.currency) for code, margin in customer_margins(default).items()}


def declaration(state: LedgerState, default: Default) -> Iterator[events.Event]:
    """With the clearing house's resources as they were then. A drill from a case also brings its register."""
    day = max(timezone.localdate(default.declared_at), state.latest_date)
    if default.defaulter:
        member = default.defaulter.code
    else:
        parties = list(Party.objects.filter(auction=default.auctions.first()).order_by("pk"))
        member, codes = "defaulting-member", {party.code for party in parties}
        while member in codes:
            member += "-x"
        yield from _opening_from_case(default, member, [each for each in parties if each.is_member], day)
    if _differs(_house(default), state.house):
        yield events.RegisterChange(date=day, house=_house(default))
    yield events.Declaration(
        date=day,
        id=default_id(default),
        member=member,
        rulebook=default.rulebook_id,
        margin=to_units(default.defaulter_margin, default.currency),
        fund=to_units(default.defaulter_fund, default.currency),
        specific_wwr=default.specific_wwr,
        customer_accounts=_accounts(default),
    )


def _opening_from_case(
    default: Default, member: str, parties: list[Party], day: date
) -> Iterator[events.Event]:
    currency = default.currency
    defaulter = events.RegisterMember(id=member, name=default.defaulter_name)
    yield events.RegisterChange(date=day, members=[*(_member(each, currency) for each in parties), defaulter])
    funds = {Resource(p.code, "fund"): to_units(p.fund_used, currency) for p in parties if p.fund_used}
    assessed = {p.code: to_units(p.assessment_used, currency) for p in parties if p.assessment_used}
    if funds or assessed:
        yield events.Balances(date=day, to_replenish=funds, assessment_used=assessed)


def figures_change(state: LedgerState, default: Default) -> Iterator[events.Event]:
    """What has been corrected, added or ported since the ledger last took the default's figures."""
    recorded = state.defaults[default_id(default)]
    unchanged = change = events.FiguresChange(date=today(state), default=recorded.id)
    if default.rulebook_id != recorded.rulebook:
        change = replace(change, rulebook=default.rulebook_id)
    if default.specific_wwr != recorded.specific_wwr:
        change = replace(change, specific_wwr=default.specific_wwr)
    if (margin := to_units(default.defaulter_margin, default.currency)) != recorded.margin:
        change = replace(change, margin=margin)
    if (fund := to_units(default.defaulter_fund, default.currency)) != recorded.fund:
        change = replace(change, fund=fund)
    if _differs(_house(default), recorded.house):
        change = replace(change, house=_house(default))
    if (accounts := _accounts(default)) != recorded.customer_accounts:
        change = replace(change, customer_accounts=accounts)
    if change != unchanged:
        yield change
