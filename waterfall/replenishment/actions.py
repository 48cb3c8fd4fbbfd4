"""Calling for what is owed, and recording payments."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date
from decimal import Decimal
from uuid import UUID, uuid4

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from auctions.notices.actions import notify_firms, notify_staff
from auctions.notices.kinds import Message
from auctions.rules.values import HOUSE
from dmsite import money
from dmsite.db import clock
from dmsite.errors import Conflict, FieldError, Refused, require
from dmsite.records import audit, canonical
from members.models import Firm, Role, User
from members.permissions import require_role
from waterfall.ledger import events, store
from waterfall.ledger.locks import lock_currency
from waterfall.models import Call, Payment
from waterfall.replenishment import notice_texts
from waterfall.replenishment.queries import Debt, debts, key_of
from waterfall.rules.ledger.events import Replenishment
from waterfall.rules.ledger.state import Ledger

KINDS = {"fund": "Members' funds", "assessment": "Assessments", HOUSE: "The clearing house's own resources"}


def uncalled_digest(owed: Iterable[Debt]) -> str:
    return canonical.digest([[str(debt.key), debt.uncalled] for debt in owed if debt.uncalled])


@transaction.atomic
def call_for_payment(
    currency: str, *, by: User, due_on: date, kinds: Collection[str] = tuple(KINDS), seen: str = ""
) -> list[Call]:
    """Call all of these kinds that is owed and not called yet. `seen` is the digest of what was on screen."""
    ledger, now = _lock(currency, by=by), clock.now()
    owed = debts(ledger)
    if seen and seen != uncalled_digest(owed):
        raise Conflict("What is owed has changed since you saw it. Look at it again.")
    require(due_on >= timezone.localdate(now), "This is in the past.", "due_on")
    chosen = [debt for debt in owed if debt.uncalled and debt.kind in kinds]
    require(chosen, "Nothing of this kind is left to call.", "kinds")
    made = Call.objects.bulk_create(
        Call(
            currency=currency,
            **debt.key._asdict(),
            amount=debt.uncalled,
            after=len(ledger.outcomes),
            due_on=due_on,
            by=by,
            at=now,
        )
        for debt in chosen
    )
    amounts = {f"{debt.key.payer}: {debt.label}": debt.uncalled for debt in chosen}
    audit.record("payment.called", None, by=by, currency=currency, due_on=due_on, amounts=amounts)
    by_payer = defaultdict(list)
    for debt in chosen:
        by_payer[debt.key.payer].append(debt)
    if own := by_payer.pop(HOUSE, None):
        notify_staff(Role.MANAGER, notice_texts.called(own, due_on), link=reverse("replenishment"))
    _notify({payer: notice_texts.called(each, due_on) for payer, each in by_payer.items()})
    return made


@transaction.atomic
def record_payment(
    currency: str, *, by: User, debt: str, amount: Decimal, reference: str, key: UUID | None = None
) -> Payment:
    """`debt` is a `DebtKey` as text. A repeat with the same `key` gives the first payment, and pays nothing."""
    ledger = _lock(currency, by=by)
    key = key or uuid4()
    if first := Payment.objects.filter(key=key).first():
        if (str(key_of(first)), first.amount, first.reference) != (debt, amount, reference):
            raise Conflict("This form has already recorded a different payment. Open a new one.")
        return first
    owed = next((each for each in debts(ledger) if str(each.key) == debt), None)
    if owed is None:
        raise Refused(FieldError("Nothing is owed on this.", "debt"))
    require(amount > 0, "This must be above 0.", "amount")
    places = money.MINOR_PLACES[currency]
    require(
        money.fits_places(amount, places), f"An amount in {currency} has at most {places} decimals.", "amount"
    )
    require(
        amount <= owed.owed,
        f"This is more than the {money.format_money(owed.owed, currency)} that is owed.",
        "amount",
    )
    require(reference, "Give the payment's reference.", "reference")

    payer, resource, default_id = owed.key
    if default_id is None:
        units = events.to_units(amount, currency)
        event = Replenishment(date=events.today(ledger), payer=payer, resource=resource, amount=units)
        store.post_to_currency(currency, event, by=by)
    payment = Payment.objects.create(
        currency=currency,
        **owed.key._asdict(),
        amount=amount,
        after=len(ledger.outcomes),
        reference=reference,
        key=key,
        by=by,
        at=clock.now(),
    )
    details = {
        "payer": payer,
        "resource": resource,
        "currency": currency,
        "amount": amount,
        "reference": reference,
    }
    audit.record("payment.recorded", owed.default, by=by, **details)
    if payer != HOUSE:
        _notify({payer: notice_texts.paid(owed, amount, reference)})
    return payment


def _lock(currency: str, *, by: User) -> Ledger:
    require_role(by, Role.MANAGER)
    if by.drill:
        raise PermissionDenied("This manager exists for one drill.")
    lock_currency(currency)
    return store.state_of_currency(currency)


def _notify(messages: dict[str, Message]) -> None:
    firms = Firm.objects.filter(code__in=messages)
    notify_firms({firm: messages[firm.code] for firm in firms}, link=reverse("own_account"))
