"""One manager proposes a statement, and another releases it."""

from datetime import datetime

from django.db import transaction
from django.urls import reverse

from auctions.locks import answer_request, lock_default
from auctions.models import Auction, Cost, Default
from auctions.notices import texts
from auctions.notices.actions import notify_by_code, notify_staff
from auctions.permissions import require_manager
from auctions.setup.actions.defaults import add_cost
from dmsite import money
from dmsite.db import clock
from dmsite.errors import Conflict, require
from dmsite.records import audit
from members.models import Role, User
from waterfall.ledger import store
from waterfall.ledger.locks import lock_ledger
from waterfall.models import LedgerStatement, ReturnedFund
from waterfall.statements import notice_texts
from waterfall.statements.queries import draft_statement, pending_statement, proposed_draft, returned_fund


def lock_money(default: Default, *, by: User) -> datetime:
    """Begin a manager's action on a default's money, which can still move after its conclusion."""
    require_manager(by, default.pk)
    lock_ledger(default)
    lock_default(default)
    list(default.auctions.select_for_update(no_key=True).values_list("pk"))
    return clock.now()


@transaction.atomic
def propose_statement(
    default: Default, *, by: User, order_of: Auction | None = None, note: str = "", seen: str = ""
) -> LedgerStatement:
    """It replaces any earlier proposal. `seen` is the digest of the figures that were on screen."""
    now = lock_money(default, by=by)
    draft = draft_statement(default, order_of)
    figures = draft.figures
    if seen and seen != figures.digest:
        raise Conflict("The figures have changed since you saw them. Look at them again.")
    if (pending := pending_statement(default)) and pending.digest == figures.digest:
        raise Conflict(f"{pending.asked_by.name} has already proposed this statement.")
    statement = default.statements.create(
        order_of=order_of,
        note=note,
        digest=figures.digest,
        after=len(draft.earlier),
        asked_by=by,
        asked_at=now,
    )
    statement.costs.set(figures.costs)
    audit.record(
        "statement.proposed", default, by=by, proposal=statement.pk, figures=figures.digest, note=note
    )
    link = statement.get_absolute_url()
    notify_staff(Role.MANAGER, texts.proposal(by, "statement"), default=default, link=link)
    return statement


@transaction.atomic
def send_back_statement(statement: LedgerStatement, *, by: User, reason: str) -> None:
    """Any manager may, including its author."""
    now = lock_money(statement.default, by=by)
    require(reason, "Say why.", "reason")
    answer_request(statement, granted=False, by=by, now=now, reason=reason)
    audit.record("statement.sent_back", statement.default, by=by, proposal=statement.pk, reason=reason)


@transaction.atomic
def release_statement(statement: LedgerStatement, *, by: User) -> LedgerStatement:
    """Release exactly what was proposed: it charges, returns and tells everyone, or does none of these."""
    default = statement.default
    now = lock_money(default, by=by)
    statement.refresh_from_db(fields=["standing"])
    draft = proposed_draft(statement)
    require(by != statement.asked_by, "Another manager must release what you proposed.")
    figures = draft.figures

    statement.entry = store.post(default, draft.event, by=by, costs=figures.costs).entry
    statement.number = draft.number
    statement.names = {each.payer: each.name for each in figures.changes}
    answer_request(statement, granted=True, by=by, now=now)
    audit.record(
        "statement.released",
        default,
        by=by,
        proposal=statement.pk,
        number=draft.number,
        figures=statement.digest,
    )
    notify_by_code(
        default,
        {payer: notice_texts.to_firm(figures, draft.number, payer) for payer in figures.firms},
        link=reverse("own_statement", args=[statement.pk]),
    )
    message = notice_texts.to_committee(figures, draft.number)
    notify_staff(Role.COMMITTEE, message, default=default, link=statement.get_absolute_url())
    return statement


@transaction.atomic
def record_returned_fund(default: Default, *, by: User) -> Cost:
    """Record what other defaults have returned to the defaulter's fund as a gain in its own default."""
    lock_money(default, by=by)
    amount = returned_fund(default)
    if amount <= 0:
        raise Conflict("All that was returned to the defaulter's fund is recorded already.")
    description = "Returned to the defaulter's fund by another default"
    gain = add_cost(default, by=by, description=description, amount=money.negated(amount))
    ReturnedFund.objects.create(gain=gain)
    return gain
