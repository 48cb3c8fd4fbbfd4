"""A draft's parties follow the register. The announcement takes the last copy."""

from django.db import transaction
from django.db.models import F, Q, QuerySet

from auctions.locks import lock_auction
from auctions.models import Auction, AuctionState, Party
from dmsite.records import audit
from members.deposits.actions import return_deposit
from members.models import Firm, FirmKind

_COPIED_FIELDS = ("code", "name", "kind", "fund", "wwr_fund", "assessment", "margins", "affiliate_group")


def party_from_firm(firm: Firm, auction: Auction, **fields: object) -> Party:
    return Party(
        auction=auction, firm=firm, **{name: getattr(firm, name) for name in _COPIED_FIELDS}, **fields
    )


@transaction.atomic
def sync_parties_with_register(auction: Auction) -> None:
    lock_auction(auction)
    if auction.state != AuctionState.DRAFT or auction.default.defaulter_id is None:
        return
    surviving = Firm.objects.filter(is_active=True, defaulted_at=None).exclude(
        pk=auction.default.defaulter_id
    )
    firms = {firm.pk: firm for firm in surviving}
    _remove_parties(auction, auction.parties.filter(~Q(firm__in=surviving) | _lost_its_member(surviving)))

    changed = []
    for party in auction.parties.all():
        firm = firms.pop(party.firm_id or 0)
        if any(getattr(party, name) != getattr(firm, name) for name in _COPIED_FIELDS):
            changed.append(party_from_firm(firm, auction, pk=party.pk))
    Party.objects.bulk_update(changed, _COPIED_FIELDS, batch_size=100)
    # A second auction has the participants of the first [5.6].
    if not auction.follows_id:
        Party.objects.bulk_create(
            party_from_firm(firm, auction) for firm in firms.values() if firm.kind == FirmKind.MEMBER
        )


def _lost_its_member(surviving: QuerySet[Firm]) -> Q:
    return Q(member__isnull=False) & ~Q(member__firm__in=surviving, member__firm=F("firm__clearing_member"))


def _remove_parties(auction: Auction, parties: QuerySet[Party]) -> None:
    """A deposit made for this draft goes back now, as no party would be left to claim it at the conclusion."""
    for party in parties:
        if party.deposit and party.deposited_for_id == auction.pk:
            return_deposit(party.deposit, by=audit.SYSTEM, reference=f"No longer in {auction}")
        party.delete()
