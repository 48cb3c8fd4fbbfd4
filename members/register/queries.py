"""The firms in the register, and who may see them."""

from collections.abc import Iterable
from decimal import Decimal

from django.conf import settings
from django.db.models import QuerySet

from dmsite import money
from members.models import Firm, FirmKind, User


def visible_firms(user: User) -> QuerySet[Firm]:
    firms = Firm.objects.select_related("clearing_member")
    return firms if user.can_read_register else firms.filter(pk=user.firm_id or 0)


def active_firms() -> QuerySet[Firm]:
    return Firm.objects.filter(is_active=True, defaulted_at=None)


def register_currency() -> str:
    """The one in which all the members are kept, or else the clearing house's."""
    used = set(Firm.objects.filter(kind=FirmKind.MEMBER).values_list("currency", flat=True))
    return used.pop() if len(used) == 1 else settings.HOUSE_CURRENCY


def liquidity_groups() -> list[str]:
    margins = Firm.objects.filter(kind=FirmKind.MEMBER).values_list("margins", flat=True)
    return sorted({group for of_member in margins for group in of_member}, key=str.casefold)


def totals_by_currency(firms: Iterable[Firm]) -> dict[str, dict[str, Decimal]]:
    by_currency: dict[str, list[Firm]] = {}
    for firm in firms:
        by_currency.setdefault(firm.currency, []).append(firm)
    return {
        currency: {
            name: money.total(getattr(firm, name) for firm in group)
            for name in ("fund", "wwr_fund", "assessment")
        }
        for currency, group in sorted(by_currency.items())
    }
