"""Declaring a default, and keeping its resources and other losses."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from django.core.exceptions import PermissionDenied
from django.db import transaction

from auctions import signals
from auctions.locks import lock_default, lock_default_as_manager
from auctions.models import RESOURCES, Auction, AuctionState, Cost, CustomerAccount, Default
from auctions.parties.actions.bars import bar_defaulter, lock_running_auctions
from auctions.permissions import require_manager
from auctions.portfolio.queries.accounts import CustomerNames, why_account_is_closed
from auctions.rules import RULEBOOKS
from auctions.setup.queries.declarations import HOUSE_RESOURCES, defaulter_fund, registered_resources
from dmsite import money
from dmsite.db import clock
from dmsite.errors import Conflict, FieldError, raise_if_errors, require
from dmsite.records import audit
from members.models import Firm, HouseResources, Role, User
from members.people.actions.access import mark_defaulted
from members.permissions import require_role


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
    """The declaration itself. People reach it for a real default only through `approve_declaration`.

    A resource that is not given comes from the register. One of the clearing house's that is given for a real
    default goes into the register. A drill leaves the defaulter and the register as they are.
    """
    require_role(by, Role.MANAGER)
    if by.drill:
        raise PermissionDenied("This manager exists for one drill.")
    signals.default_declaring.send(Default, defaulter=defaulter, is_drill=is_drill)
    defaulter.refresh_from_db(from_queryset=Firm.objects.select_for_update(no_key=True))
    check_declaration(defaulter, rulebook, specific_wwr, resources | {"other_losses": other_losses})
    given = {name: amount for name, amount in resources.items() if amount is not None}
    registered = {
        "defaulter_fund": defaulter_fund(defaulter).total,
        **registered_resources(defaulter.currency),
    }
    amounts = _resources(registered | given)
    house = {field: given[name] for name, field in HOUSE_RESOURCES.items() if name in given}
    if house and not is_drill:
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


def check_declaration(
    defaulter: Firm, rulebook: str, specific_wwr: bool, amounts: Mapping[str, Decimal | None]
) -> None:
    require(defaulter.is_member, "Only a member can default.", "defaulter")
    require(not defaulter.defaulted_at, f"{defaulter} has already been declared in default.", "defaulter")
    require(rulebook in RULEBOOKS, "There is no such rulebook.", "rulebook")
    require(
        RULEBOOKS[rulebook].wwr_funds or not specific_wwr,
        f"{RULEBOOKS[rulebook].name} has no specific wrong-way-risk participants.",
        "specific_wwr",
    )
    _check_amounts(defaulter.currency, amounts)
    _resources(amounts)


def why_resources_are_fixed(default: Default) -> str:
    if (
        default.auctions.filter(state=AuctionState.RELEASED).exists()
        or default.costs.exclude(charged_at=None).exists()
    ):
        return "A release has drawn on these resources, so they are fixed. Record a later recovery as a gain."
    return ""


@transaction.atomic
def change_resources(
    default: Default, *, by: User, reason: str, from_register: bool = False, **resources: Decimal | None
) -> None:
    """Those not given stay. `from_register` takes the clearing house's three from the register again."""
    lock_default_as_manager(default, by=by)
    if closed := why_resources_are_fixed(default):
        raise Conflict(closed)
    _check_amounts(default.currency, resources)
    kept = {name: getattr(default, name) for name in RESOURCES}
    amounts = _resources(
        {**kept, **resources, **(registered_resources(default.currency) if from_register else {})}
    )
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
    hedge_trade: int | None = None,
    idempotency_key: str = "",
) -> Cost:
    """The next release or statement charges it. A gain is negative, and only a gain can follow the conclusion."""
    require_manager(by, default.pk)
    lock_default(default)
    if idempotency_key and (earlier := default.costs.filter(idempotency_key=idempotency_key).first()):
        recorded = (earlier.description, earlier.amount, earlier.account, earlier.concerns)
        is_same = recorded == (description, amount, account, concerns)
        require(is_same, "That key was used for another cost.", "Idempotency-Key")
        return earlier
    list(default.auctions.select_for_update(no_key=True).values_list("pk"))
    if default.concluded_at and (amount >= 0 or is_sale):
        raise Conflict("The default has been concluded, so only a gain or a recovery can be recorded.")
    _check_amounts(default.currency, {"amount": amount})
    raise_if_errors(_cost_errors(default, description, account, concerns))
    cost = default.costs.create(
        description=description,
        amount=amount,
        account=account,
        concerns=concerns,
        is_sale=is_sale,
        hedge_trade=hedge_trade,
        idempotency_key=idempotency_key,
        at=clock.now(),
    )
    default.auctions.update(proposed_at=None)
    booked = {"account": account and account.code, "auction": concerns and concerns.number}
    audit.record(
        "default.cost_added",
        default,
        by=by,
        description=description,
        amount=amount,
        sale=is_sale,
        **{name: value for name, value in booked.items() if value},
    )
    return cost


def _cost_errors(
    default: Default, description: str, account: CustomerAccount | None, concerns: Auction | None
) -> Iterator[FieldError]:
    if name := CustomerNames(default.pk).find(description):
        yield FieldError(
            f"Leave out “{name}”: others read this, and must not learn of a customer.", "description"
        )
    if account:
        current = default.accounts.filter(pk=account.pk).first()
        if closed := why_account_is_closed(current) if current else "This default has no such account.":
            yield FieldError(closed, "account")
    if concerns and not default.auctions.filter(pk=concerns.pk, state=AuctionState.RELEASED).exists():
        yield FieldError("Choose one of this default's released auctions.", "concerns")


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
