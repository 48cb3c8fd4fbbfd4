from decimal import Decimal

from django.core.exceptions import PermissionDenied
from django.db import transaction

from dmsite import money
from dmsite.errors import FieldError, raise_if_errors, require
from dmsite.records import audit
from members.models import HouseResources, Role, User
from members.permissions import require_role

MAX_COOLING_DAYS = 3650
MAX_COOLING_MULTIPLE = 100


@transaction.atomic
def set_house_resources(
    currency: str,
    *,
    by: User,
    reason: str,
    initial: Decimal | None = None,
    insurance: Decimal | None = None,
    fund: Decimal | None = None,
    cooling_days: int | None = None,
    cooling_longest_days: int | None = None,
    cooling_multiple: Decimal | None = None,
) -> HouseResources:
    """Replace the figures in one currency. A default that is already declared keeps its three amounts."""
    require_role(by, Role.MANAGER)
    if by.drill:
        raise PermissionDenied("This manager exists for one drill.")
    require(currency in money.MINOR_PLACES, "There is no such currency.", "currency")
    given = {"initial": initial, "insurance": insurance, "fund": fund}
    amounts = {name: amount or Decimal(0) for name, amount in given.items()}
    cooling = {
        "cooling_days": cooling_days,
        "cooling_longest_days": cooling_longest_days,
        "cooling_multiple": cooling_multiple,
    }
    places = money.MINOR_PLACES[currency]
    raise_if_errors(
        FieldError(f"Give 0 or more, with at most {places} decimals.", name)
        for name, amount in amounts.items()
        if amount < 0 or not money.fits_places(amount, places)
    )
    if any(value is not None for value in cooling.values()):
        raise_if_errors(
            FieldError("A cooling-off period needs all three figures.", name)
            for name, value in cooling.items()
            if value is None
        )
        _check_cooling_off(cooling_days or 0, cooling_longest_days or 0, cooling_multiple or Decimal(0))
    row, _ = HouseResources.objects.select_for_update().get_or_create(currency=currency)
    figures = {**amounts, **cooling}
    before = {name: getattr(row, name) for name in figures}
    HouseResources.objects.filter(pk=row.pk).update(**figures)
    audit.record(
        "house_resources.changed", row, by=by, currency=currency, reason=reason, before=before, **figures
    )
    row.refresh_from_db()
    return row


def _check_cooling_off(days: int, longest_days: int, multiple: Decimal) -> None:
    require(1 <= days <= MAX_COOLING_DAYS, f"This must be from 1 to {MAX_COOLING_DAYS:,}.", "cooling_days")
    require(
        days <= longest_days <= MAX_COOLING_DAYS,
        f"This must be from {days:,} to {MAX_COOLING_DAYS:,}.",
        "cooling_longest_days",
    )
    require(
        0 < multiple <= MAX_COOLING_MULTIPLE and money.fits_places(multiple, 4),
        f"This must be above 0 and at most {MAX_COOLING_MULTIPLE}, with at most 4 decimals.",
        "cooling_multiple",
    )
