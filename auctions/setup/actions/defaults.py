"""Declaring a default, and keeping its resources and other losses."""

from collections.abc import Mapping
from decimal import Decimal

from django.core.exceptions import PermissionDenied
from django.db import transaction

from auctions import signals
from auctions.locks import lock_default_as_manager
from auctions.models import RESOURCES, Auction, AuctionState, Cost, CustomerAccount, Default
from auctions.parties.actions.bars import bar_defaulter, lock_running_auctions
from auctions.rules import RULEBOOKS
from dmsite import money
from dmsite.db import clock
from dmsite.errors import Conflict, FieldError, raise_if_errors, require
from dmsite.records import audit
from members.models import Firm, HouseResources, Role, User
from members.people.actions.access import mark_defaulted
from members.permissions import require_role
from members.resources.queries import house_resources

_HOUSE_RESOURCES = {"house_initial": "initial", "house_insurance": "insurance", "house_fund": "fund"}


@transaction.atomic
def declare_default(
    *,
    by: User,
    defaulter: Firm,
    rulebook: str,
    specific_wwr: bool = False,
    other_losses: Decimal | None = None,
    is_drill: bool = False,
    **resources: Decimal | None,
) -> Default:
    """The loss is counted in the currency of the defaulter's fund, which is the register's unless it is given.

    A drill leaves the defaulter as it is.
    """
    require_role(by, Role.MANAGER)
    if by.drill:
        raise PermissionDenied("This manager exists for one drill.")
    signals.default_declaring.send(Default, defaulter=defaulter, is_drill=is_drill)
    defaulter.refresh_from_db(from_queryset=Firm.objects.select_for_update(no_key=True))
    require(defaulter.is_member, "Only a member can default.", "defaulter")
    require(not defaulter.defaulted_at, f"{defaulter} has already been declared in default.", "defaulter")
    require(rulebook in RULEBOOKS, "There is no such rulebook.", "rulebook")
    require(
        RULEBOOKS[rulebook].wwr_funds or not specific_wwr,
        f"{RULEBOOKS[rulebook].name} has no specific wrong-way-risk participants.",
        "specific_wwr",
    )
    if resources.get("defaulter_fund") is None:
        resources["defaulter_fund"] = fund_of_defaulter(defaulter)
    register = house_resources(defaulter.currency)
    for name, field in _HOUSE_RESOURCES.items():
        if resources.get(name) is None:
            resources[name] = getattr(register, field)
    _check_amounts(defaulter.currency, resources | {"other_losses": other_losses})
    amounts = _resources(resources)
    if not is_drill:
        house = {field: amounts[name] for name, field in _HOUSE_RESOURCES.items()}
        HouseResources.objects.update_or_create(currency=defaulter.currency, defaults=house)
    running = [] if is_drill else lock_running_auctions(defaulter)
    default = Default.objects.create(
        defaulter=defaulter,
        defaulter_name=defaulter.name,
        rulebook_id=rulebook,
        currency=defaulter.currency,
        specific_wwr=specific_wwr,
        is_drill=is_drill,
        declared_at=clock.now(),
        **amounts,
    )
    if not is_drill:
        mark_defaulted(defaulter, by=by, at=default.declared_at)
    audit.record(
        "default.declared",
        default,
        by=by,
        defaulter=defaulter.code,
        rulebook=rulebook,
        drill=is_drill,
        **amounts,
    )
    for auction in running:
        bar_defaulter(auction, defaulter, by=by, now=default.declared_at)
    signals.default_declared.send(Default, default=default, by=by)
    if other_losses:
        add_cost(default, by=by, description="Other losses at the declaration", amount=other_losses)
    return default


def fund_of_defaulter(firm: Firm) -> Decimal:
    answers = signals.replenishment_queried.send(Default, firm=firm)
    owed = money.total(amount or "0" for _, amount in answers)
    return max(money.difference(money.total([firm.fund, firm.wwr_fund]), owed), Decimal(0))


def why_resources_are_fixed(default: Default) -> str:
    if default.auctions.filter(state=AuctionState.RELEASED).exists():
        return "A result has drawn on these resources, so they are fixed. Record a later recovery as a gain."
    return ""


@transaction.atomic
def change_resources(default: Default, *, by: User, reason: str, **resources: Decimal | None) -> None:
    lock_default_as_manager(default, by=by)
    if closed := why_resources_are_fixed(default):
        raise Conflict(closed)
    _check_amounts(default.currency, resources)
    amounts = _resources(resources)
    Default.objects.filter(pk=default.pk).update(**amounts)
    default.auctions.update(proposed_at=None)
    audit.record("default.resources_changed", default, by=by, reason=reason, **amounts)


@transaction.atomic
def add_cost(
    default: Default,
    *,
    by: User,
    description: str,
    amount: Decimal,
    account: CustomerAccount | None = None,
    concerns: Auction | None = None,
    is_sale: bool = False,
    is_hedge: bool = False,
) -> Cost:
    """The next release charges it, or else a restatement of the last. A gain is negative."""
    now = lock_default_as_manager(default, by=by)
    _check_amounts(default.currency, {"amount": amount})
    cost = default.costs.create(
        description=description,
        amount=amount,
        account=account,
        concerns=concerns,
        is_sale=is_sale,
        is_hedge=is_hedge,
        at=now,
    )
    default.auctions.update(proposed_at=None)
    audit.record("default.cost_added", default, by=by, description=description, amount=amount, sale=is_sale)
    return cost


def _resources(given: Mapping[str, Decimal | None]) -> dict[str, Decimal]:
    amounts = {name: given.get(name) or Decimal(0) for name in RESOURCES}
    raise_if_errors(
        FieldError("This cannot be negative.", name) for name, amount in amounts.items() if amount < 0
    )
    return amounts


def _check_amounts(currency: str, amounts: Mapping[str, Decimal | None]) -> None:
    places = money.MINOR_PLACES[currency]
    raise_if_errors(
        FieldError(f"An amount in {currency} has at most {places} decimals.", name)
        for name, amount in amounts.items()
        if amount and not money.fits_places(amount, places)
    )
