"""A draft's parties follow the register. The announcement takes the last copy."""

from django.db import transaction
from django.db.models import F, Q, QuerySet

from auctions.locks import lock_with_clock
from auctions.models import Auction, Party, State
from dmsite.records import audit
from members.deposits.actions import give_back
from members.models import Firm, Kind

_FIGURES = ("code", "name", "kind", "fund", "wwr_fund", "assessment", "margins", "affiliate_group")


def party_for(firm: Firm, auction: Auction, **fields: object) -> Party:
    return Party(auction=auction, firm=firm, **{name: getattr(firm, name) for name in _FIGURES}, **fields)


@transaction.atomic
def follow_register(auction: Auction) -> None:
    lock_with_clock(auction)
    if auction.state != State.DRAFT or auction.default.defaulter_id is None:
        return
    surviving = Firm.objects.filter(is_active=True, defaulted_at=None).exclude(
        pk=auction.default.defaulter_id
    )
    firms = {firm.pk: firm for firm in surviving}
    _drop(auction, auction.parties.filter(~Q(firm__in=surviving) | _lost_its_member(surviving)))

    changed = []
    for party in auction.parties.all():
        firm = firms.pop(party.firm_id or 0)
        if any(getattr(party, name) != getattr(firm, name) for name in _FIGURES):
            changed.append(party_for(firm, auction, pk=party.pk))
    Party.objects.bulk_update(changed, _FIGURES, batch_size=100)
    # A second auction has the participants of the first [5.6].
    if not auction.follows_id:
        Party.objects.bulk_create(
            party_for(firm, auction) for firm in firms.values() if firm.kind == Kind.MEMBER
        )


def _lost_its_member(surviving: QuerySet[Firm]) -> Q:
    return Q(member__isnull=False) & ~Q(member__firm__in=surviving, member__firm=F("firm__clearing_member"))


def _drop(auction: Auction, parties: QuerySet[Party]) -> None:
    """A deposit made for this draft goes back now, as no party would be left to claim it at the conclusion."""
    for party in parties:
        if party.deposit and party.deposited_for_id == auction.pk:
            give_back(party.deposit, by=audit.SYSTEM, reference=f"No longer in {auction}")
        party.delete()
