"""The lock that spans defaults. It is taken before a default's or an auction's, and no bid needs it."""

from django.db.models import Q, QuerySet

from auctions.models import Auction, Default
from waterfall.models import Ledger


def lock_ledger(default: Default, *, with_proposals: bool = True) -> Ledger:
    return _lock(default.currency, default.pk if default.is_drill else None, Q(pk=default.pk), with_proposals)


def lock_currency(currency: str, *, with_proposals: bool = True) -> Ledger:
    """The real ledger, for an event that belongs to no default."""
    return _lock(currency, None, Q(), with_proposals)


def defaults_in(ledger: Ledger) -> QuerySet[Default]:
    if ledger.drill_id:
        return Default.objects.filter(pk=ledger.drill_id)
    return Default.objects.filter(currency=ledger.currency, is_drill=False).order_by("pk")


def proposed_auctions(ledger: Ledger) -> QuerySet[Auction]:
    return Auction.objects.filter(default__in=defaults_in(ledger), proposed_at__isnull=False)


def _lock(currency: str, drill_id: int | None, own: Q, with_proposals: bool) -> Ledger:
    """`with_proposals` locks each proposal that a posting may void, as no row may be locked after the audit log."""
    ledger, _ = Ledger.objects.select_for_update(no_key=True).get_or_create(
        currency=currency, drill_id=drill_id
    )
    if not with_proposals:
        return ledger
    proposed = proposed_auctions(ledger)
    defaults = defaults_in(ledger).filter(own | Q(pk__in=proposed.values("default")))
    list(defaults.select_for_update(no_key=True).values_list("pk"))
    list(proposed.select_for_update(no_key=True, of=["self"]).values_list("pk"))
    return ledger
