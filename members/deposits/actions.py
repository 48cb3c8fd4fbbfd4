"""The ledger of deposits. Auctions move it; what is held never falls below zero."""

from decimal import Decimal

from django.db import transaction

from dmsite import money
from dmsite.db import clock
from dmsite.errors import require
from dmsite.records import audit
from members.models import Deposit, DepositEntry, Firm, User

Movement = DepositEntry.Movement


def deposit_balance(deposit: Deposit) -> Decimal:
    return money.total(entry.amount for entry in deposit.entries.all())


@transaction.atomic
def receive_deposit(
    firm: Firm, *, by: User, amount: Decimal, currency: str, purpose: str, reference: str
) -> Deposit:
    deposit = Deposit.objects.create(firm=firm, currency=currency, purpose=purpose)
    _post_entry(deposit, Movement.RECEIVED, amount, by=by, reference=reference)
    return deposit


@transaction.atomic
def apply_to_loss(deposit: Deposit, *, by: User | str, amount: Decimal, reference: str) -> None:
    """A negative amount restores what an earlier statement applied."""
    movement = Movement.APPLIED if amount > 0 else Movement.RESTORED
    _post_entry(deposit, movement, money.negated(amount), by=by, reference=reference)


@transaction.atomic
def return_deposit(deposit: Deposit, *, by: User | str, reference: str) -> Decimal:
    """Return what the waterfall did not use [ICC 3.3]."""
    left = deposit_balance(deposit)
    _post_entry(deposit, Movement.RETURNED, money.negated(left), by=by, reference=reference)
    return left


def _post_entry(
    deposit: Deposit, movement: Movement, amount: Decimal, *, by: User | str, reference: str
) -> None:
    if not amount:
        return
    deposit.entries.create(movement=movement, amount=amount, reference=reference, at=clock.now())
    require(deposit_balance(deposit) >= 0, f"That is more than is held for {deposit.firm}.")
    audit.record(f"deposit.{movement}", deposit.firm, by=by, amount=amount, reference=reference)
