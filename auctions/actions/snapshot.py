"""A draft's parties follow the register. The announcement takes the last copy."""

from django.db import transaction

from auctions.actions.locks import lock_with_clock
from auctions.models import Auction, Party, State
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
    auction.parties.exclude(firm__in=surviving).delete()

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
