"""What needs a manager in the real defaults and their ledgers, and what a firm has been called to pay."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from django.db.models import Exists, OuterRef, Q
from django.urls import reverse
from django.utils.dateformat import format as format_date

from auctions.models import (
    AccountLabel,
    Auction,
    AuctionState,
    Cost,
    Default,
    PortingOffer,
    PortingStatus,
    Position,
    RequestStatus,
)
from auctions.rules.values import DEFAULTER
from dmsite import money
from members.models import User
from waterfall.dashboard.queries.items import DashboardItem
from waterfall.dashboard.queries.ledgers import LedgerBalances
from waterfall.ledger import events
from waterfall.models import Conclusion, LedgerEntry, LedgerStatement
from waterfall.replenishment.accounts import FirmAccount

_UNCHARGED = "A cost or gain is not charged yet. Propose a statement."


def default_items(user: User, ledgers: Sequence[LedgerBalances]) -> Iterator[DashboardItem]:
    own = {"default": OuterRef("pk")}
    defaults = Default.objects.filter(is_drill=False).annotate(
        has_auction=Exists(Auction.objects.filter(ended_at=None, **own)),
        has_positions=Exists(Position.objects.filter(**own)),
        has_unsold=Exists(Position.objects.filter(lot=None, sale=None, ported=None, **own)),
        has_uncharged=Exists(Cost.objects.filter(charged_at=None, **own)),
        has_restatement=Exists(
            Auction.objects.filter(state=AuctionState.RELEASED, proposed_at__isnull=False, **own)
        ),
    )
    statements, conclusions = _pending_statements(ledgers), _pending_conclusions()
    states = {name: state for each in ledgers for name, state in each.state.defaults.items()}
    for default in defaults:
        subject, link, flags = str(default), default.get_absolute_url(), vars(default)
        state = states.get(events.default_id(default))
        if statement := statements.get(default.pk):
            text = _awaits("A statement", statement, user)
            yield DashboardItem("Statement", "warning", subject, text, statement.get_absolute_url(), "Review")
        elif state and (state.overdrawn or state.overcharged):
            wrong = "took more than was available" if state.overdrawn else "are above its loss"
            text = f"Its charges {wrong}. A statement puts that right."
            yield DashboardItem("Misstated", "bad", subject, text, link, "Open")
        elif flags["has_auction"]:
            continue
        elif default.concluded_at:
            if flags["has_uncharged"]:
                yield DashboardItem("Recovery", "info", subject, _UNCHARGED, link, "Open")
        elif (conclusion := conclusions.get(default.pk)) and not (
            flags["has_unsold"] or flags["has_uncharged"]
        ):
            text, link = (
                _awaits("Its conclusion", conclusion, user),
                reverse("approve_conclusion", args=[default.pk]),
            )
            yield DashboardItem("Conclusion", "warning", subject, text, link, "Review")
        else:
            yield DashboardItem("Default", "info", subject, _next_step(default), link, "Open")


def _next_step(default: Default) -> str:
    flags = vars(default)
    if flags["has_restatement"]:
        return "A restatement awaits a second manager."
    if not flags["has_positions"]:
        return "Enter its positions."
    if flags["has_unsold"]:
        return "Positions are unsold. Put them into an auction."
    return _UNCHARGED if flags["has_uncharged"] else "Everything is sold. Conclude it once all costs are in."


def _awaits(what: str, request: LedgerStatement | Conclusion, user: User) -> str:
    return f"{what} awaits {'a second manager' if request.asked_by_id == user.pk else 'your approval'}."


def _pending_statements(ledgers: Sequence[LedgerBalances]) -> dict[int, LedgerStatement]:
    """By default, leaving out those that a later cost or charge has voided. Its own page checks every figure."""
    own = {"default": OuterRef("default")}
    rows = LedgerStatement.objects.filter(
        ~Exists(LedgerStatement.objects.filter(pk__gt=OuterRef("pk"), **own)),
        ~Exists(Cost.objects.filter(at__gt=OuterRef("asked_at"), concerns=None, **own)) | ~Q(order_of=None),
        standing=RequestStatus.PENDING,
        default__is_drill=False,
    )
    outcomes = {each.currency: list(each.state.outcomes.values()) for each in ledgers}
    return {
        row.default_id: row
        for row in rows.select_related("default")
        if not any(
            resource.payer != DEFAULTER
            for outcome in outcomes[row.default.currency][row.after :]
            for resource in outcome.changes
        )
    }


def _pending_conclusions() -> dict[int, Conclusion]:
    own = {"default": OuterRef("default")}
    rows = Conclusion.objects.filter(
        ~Exists(Conclusion.objects.filter(pk__gt=OuterRef("pk"), **own)),
        ~Exists(LedgerEntry.objects.filter(at__gt=OuterRef("asked_at"), **own)),
        standing=RequestStatus.PENDING,
    )
    return {row.default_id: row for row in rows}


def porting_items(now: datetime) -> Iterator[DashboardItem]:
    """Each account's latest offer, while it is open, or has failed and left positions in no lot."""
    labels = AccountLabel.objects.filter(account=OuterRef(OuterRef("account"))).values("label")
    loose = Position.objects.filter(
        default=OuterRef("account__default"), account__in=labels, lot=None, sale=None, ported=None
    )
    offers = PortingOffer.objects.filter(
        ~Exists(PortingOffer.objects.filter(account=OuterRef("account"), pk__gt=OuterRef("pk"))),
        Q(status=PortingStatus.OPEN, deadline__gt=now) | Exists(loose),
        account__default__concluded_at=None,
        account__default__is_drill=False,
    ).exclude(status__in=[PortingStatus.ACCEPTED, PortingStatus.WITHDRAWN])
    for offer in offers.select_related("account__default", "member"):
        subject, link = str(offer.account.default), reverse("accounts", args=[offer.account.default_id])
        if offer.status_at(now) == PortingStatus.OPEN:
            text = f"{offer.member} has not answered the offer of {offer.account}."
            yield DashboardItem("Porting", "info", subject, text, link, "Accounts", offer.deadline, "Lapses")
        else:
            text = f"{offer.member} did not take {offer.account}. Offer it to another member, or sell it."
            yield DashboardItem("Porting", "warning", subject, text, link, "Accounts")


def call_items(ledgers: Sequence[LedgerBalances]) -> Iterator[DashboardItem]:
    link = reverse("replenishment")
    for ledger in ledgers:
        if late := list(dict.fromkeys(debt.name for debt in ledger.debts if debt.overdue)):
            subject = f"{money.format_money(ledger.overdue, ledger.currency)} is overdue"
            more = f" and {len(late) - 2:,} more" if len(late) > 2 else ""
            yield DashboardItem(
                "Overdue", "bad", subject, f"From {', '.join(late[:2])}{more}.", link, "See calls"
            )
        if ledger.uncalled:
            subject = f"{money.format_money(ledger.uncalled, ledger.currency)} is not called yet"
            text = "Funds to replenish, or assessments to pay."
            yield DashboardItem("Calls", "info", subject, text, link, "See calls")


def payment_items(account: FirmAccount) -> Iterator[DashboardItem]:
    calls = [(debt, due) for each in account.currencies for debt in each.debts for due in debt.due]
    for debt, due in sorted(calls, key=lambda call: call[1].due_on):
        yield DashboardItem(
            "Overdue" if due.is_overdue else "To pay",
            "bad" if due.is_overdue else "warning",
            f"Pay {money.format_money(due.amount, debt.currency)} by {format_date(due.due_on, 'j M Y')}",
            f"{debt.label}.",
            reverse("own_account"),
            "See the call",
        )
