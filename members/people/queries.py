"""Who sees what of the register, the people and their access."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from allauth.mfa.models import Authenticator
from django.conf import settings
from django.db.models import Exists, OuterRef, Q, QuerySet

from dmsite import clock, money, prepared
from members.models import AccessChange, AccessNews, Deposit, DepositEntry, Firm, Kind, Role, Token, User


def digest_of(secret: str) -> str:
    # A fast hash will do: the secret is 256 random bits.
    return hashlib.sha256(secret.encode()).hexdigest()


def firms_for(user: User) -> QuerySet[Firm]:
    firms = Firm.objects.select_related("clearing_member")
    return firms if user.reads_register else firms.filter(pk=user.firm_id or 0)


def firms_in_good_standing() -> QuerySet[Firm]:
    return Firm.objects.filter(is_active=True, defaulted_at=None)


def register_currency() -> str:
    """The one in which all the members are kept, or else the house's."""
    used = set(Firm.objects.filter(kind=Kind.MEMBER).values_list("currency", flat=True))
    return used.pop() if len(used) == 1 else settings.HOUSE_CURRENCY


def liquidity_groups() -> list[str]:
    margins = Firm.objects.filter(kind=Kind.MEMBER).values_list("margins", flat=True)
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


def people() -> QuerySet[User]:
    """Real people, without the drills' stand-ins."""
    return User.objects.filter(drill=None)


def active_people() -> QuerySet[User]:
    return people().filter(is_active=True)


def with_second_factor(users: QuerySet[User]) -> QuerySet[User]:
    return users.annotate(has_second_factor=Exists(Authenticator.objects.filter(user=OuterRef("pk"))))


def managers() -> QuerySet[User]:
    return active_people().filter(role=Role.MANAGER)


def second_manager_needed() -> bool:
    """True for good once the house has had two managers, so that removing the other one gains nothing."""
    return people().filter(Q(role=Role.MANAGER) | Q(was_manager=True)).count() > 1


def open_changes() -> QuerySet[AccessChange]:
    changes = AccessChange.objects.filter(closed_at=None, expires_at__gt=clock.now())
    return changes.select_related("firm", "person", "asked_by")


def awaiting_approval(user: User) -> QuerySet[AccessChange]:
    """The changes of access that this person could approve now."""
    if not user.is_manager or user.drill is not None or not second_manager_needed():
        return AccessChange.objects.none()
    return open_changes().filter(is_approved=False).exclude(asked_by=user)


def news_of(firm: Firm | None) -> QuerySet[AccessNews]:
    return AccessNews.objects.filter(firm=firm)


def access_news(user: User) -> QuerySet[AccessNews]:
    """Newest first: a firm's own news for its people, and the house's for its managers and auditors."""
    if user.firm_id or (user.reads_register and user.drill is None):
        return news_of(user.firm)
    return AccessNews.objects.none()


@prepared.query
def _unrevoked_token(digest: str) -> QuerySet[Token]:
    return Token.objects.filter(digest=digest, revoked_at=None).select_related("user").order_by()


def user_for_token(secret: str) -> Token | None:
    """The token, with its user, if it is good now. One query."""
    found, now = _unrevoked_token(digest_of(secret)), clock.roughly_now()
    return next((token for token in found if token.expires_at > now and token.user.is_active), None)


@dataclass(frozen=True, slots=True)
class DepositBalance:
    """Received is always applied plus returned plus held."""

    deposit: Deposit
    received: Decimal
    applied: Decimal
    returned: Decimal
    held: Decimal


def deposit_balances(firms: QuerySet[Firm]) -> list[DepositBalance]:
    deposits = Deposit.objects.filter(firm__in=firms).select_related("firm").prefetch_related("entries")
    return [_balance(deposit) for deposit in deposits.order_by("-pk")]


def deposit_entries() -> QuerySet[DepositEntry]:
    return DepositEntry.objects.select_related("deposit__firm").order_by("-pk")


def _balance(deposit: Deposit) -> DepositBalance:
    def moved(*movements: str) -> Decimal:
        return money.total(entry.amount for entry in deposit.entries.all() if entry.movement in movements)

    movement = DepositEntry.Movement
    return DepositBalance(
        deposit,
        received=moved(movement.RECEIVED),
        applied=money.negated(moved(movement.APPLIED, movement.RESTORED)),
        returned=money.negated(moved(movement.RETURNED)),
        held=moved(*movement.values),
    )
