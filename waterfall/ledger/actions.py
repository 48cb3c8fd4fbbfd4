"""Concluding a default."""

from django.db import transaction
from django.db.models import F

from auctions.locks import begin_on_default
from auctions.models import Default, Party
from auctions.notices import actions as notice_actions
from auctions.notices.actions import tell_all
from dmsite import money
from dmsite.errors import refuse_any
from dmsite.records import audit
from members.deposits.actions import give_back
from members.models import User
from waterfall.ledger.queries import conclusion_blockers


@transaction.atomic
def conclude(default: Default, *, by: User) -> None:
    """Close the default's books, and return what is left of each deposit [ICC 3.3]."""
    now = begin_on_default(default, by=by)
    refuse_any(conclusion_blockers(default))
    default.concluded_at = now
    default.save(update_fields=["concluded_at"])
    audit.record("default.concluded", default, by=by)
    depositors = Party.objects.filter(auction__default=default, deposit__isnull=False)
    # Each deposit once, under the last auction that its customer can see.
    depositors = depositors.order_by(F("auction__announced_at").asc(nulls_first=True))
    for customer in {party.deposit_id: party for party in depositors}.values():
        assert customer.deposit is not None
        left = give_back(customer.deposit, by=by, reference=f"{default} concluded")
        if customer.auction.announced_at:
            body = f"The default is concluded. {money.with_currency(left, default.currency)} of your deposit is returned."
            notice_actions.tell(customer, "deposit", "Your deposit is returned", body)
    if last := default.auctions.exclude(announced_at=None).last():
        tell_all(last, "concluded", "The default is concluded", "There will be no further auction or charge.")
