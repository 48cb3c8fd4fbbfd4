"""Concluding a default: one manager proposes it and another approves. A drill needs only the first."""

from datetime import datetime
from decimal import Decimal

from django.db import transaction
from django.db.models import F
from django.urls import reverse

from auctions.locks import answer_request, lock_default_as_manager
from auctions.models import Default, Party
from auctions.notices import texts
from auctions.notices.actions import notify, notify_all, notify_by_code, notify_staff
from auctions.permissions import require_manager
from dmsite import money
from dmsite.errors import Conflict, raise_if_errors, require
from dmsite.records import audit
from members.deposits.actions import return_deposit
from members.models import Role, User
from waterfall.ledger.conclusion import closing_digest, conclusion_blockers, pending_conclusion
from waterfall.ledger.locks import lock_ledger
from waterfall.ledger.standing import DefaultStanding, default_standing
from waterfall.models import Conclusion
from waterfall.statements import notice_texts

NOTHING_PENDING = "No proposal to conclude awaits an answer. One is void once the figures change."


@transaction.atomic
def propose_conclusion(
    default: Default, *, by: User, accept_uncovered: bool = False, note: str = "", seen: str = ""
) -> None:
    """`seen` is the digest of the figures that were on screen."""
    now, standing = _lock(default, by=by)
    raise_if_errors(conclusion_blockers(standing))
    _check_agreed(standing, accept_uncovered=accept_uncovered, seen=seen)
    if default.is_drill:
        _conclude(standing, by=by, now=now)
        return
    if pending := pending_conclusion(standing):
        raise Conflict(f"{pending.asked_by.name} has already proposed this.")
    default.conclusions.create(note=note, digest=closing_digest(standing), asked_by=by, asked_at=now)
    audit.record("conclusion.proposed", default, by=by, note=note, uncovered=standing.uncovered)
    link = reverse("approve_conclusion", args=[default.pk])
    notify_staff(Role.MANAGER, notice_texts.conclusion_proposed(by), default=default, link=link)


@transaction.atomic
def approve_conclusion(default: Default, *, by: User, accept_uncovered: bool = False, seen: str = "") -> None:
    now, standing = _lock(default, by=by)
    conclusion = _require_pending(standing)
    require(by != conclusion.asked_by, "Another manager must approve what you proposed.")
    _check_agreed(standing, accept_uncovered=accept_uncovered, seen=seen)
    answer_request(conclusion, granted=True, by=by, now=now)
    _conclude(standing, by=by, now=now)


@transaction.atomic
def send_back_conclusion(default: Default, *, by: User, reason: str) -> None:
    now, standing = _lock(default, by=by)
    conclusion = _require_pending(standing)
    require(reason, "Say why.", "reason")
    answer_request(conclusion, granted=False, by=by, now=now, reason=reason)
    audit.record("conclusion.sent_back", default, by=by, reason=reason)


def _lock(default: Default, *, by: User) -> tuple[datetime, DefaultStanding]:
    require_manager(by, default.pk)
    lock_ledger(default)
    return lock_default_as_manager(default, by=by), default_standing(default)


def _require_pending(standing: DefaultStanding) -> Conclusion:
    if conclusion := pending_conclusion(standing):
        return conclusion
    raise Conflict(NOTHING_PENDING)


def _check_agreed(standing: DefaultStanding, *, accept_uncovered: bool, seen: str) -> None:
    if seen and seen != closing_digest(standing):
        raise Conflict("The figures have changed since you saw them. Look at them again.")
    uncovered = money.format_money(standing.uncovered, standing.default.currency)
    require(
        accept_uncovered or not standing.uncovered,
        f"{uncovered} is not covered by any resource. The default concludes only if you accept that.",
        "accept_uncovered",
    )


def _conclude(standing: DefaultStanding, *, by: User, now: datetime) -> None:
    default = standing.default
    default.concluded_at = now
    default.save(update_fields=["concluded_at"])
    audit.record("default.concluded", default, by=by, loss=standing.loss, uncovered=standing.uncovered)
    for customer, left in _return_deposits(default, by=by).items():
        if customer.auction.announced_at:
            notify(customer, texts.deposit_returned(left, default.currency))
    untold = {each.payer for each in standing.charges if each.kind == "member"}
    if last := default.auctions.exclude(announced_at=None).last():
        notify_all(last, texts.concluded())
        untold -= set(last.parties.values_list("code", flat=True))
    notify_by_code(default, dict.fromkeys(untold, texts.concluded()))


def _return_deposits(default: Default, *, by: User) -> dict[Party, Decimal]:
    """Return what is left of each deposit [ICC 3.3], under the last auction that its customer can see."""
    depositors = Party.objects.filter(auction__default=default, deposit__isnull=False)
    depositors = depositors.order_by(F("auction__announced_at").asc(nulls_first=True))
    return {
        customer: return_deposit(customer.deposit, by=by, reference=f"{default} concluded")
        for customer in {party.deposit_id: party for party in depositors}.values()
        if customer.deposit
    }
