"""Deposits' balances and entries."""

from dataclasses import dataclass
from decimal import Decimal

from django.db.models import QuerySet

from dmsite import money
from members.models import Deposit, DepositEntry, Firm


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
