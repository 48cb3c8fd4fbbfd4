"""A firm becomes a non-bidder only if it had a fair chance to bid. Where it had none, its requirement is waived."""

from collections.abc import Collection, Mapping

from auctions.models import Auction, LotTerm, Party, Waiver
from auctions.notices import texts
from auctions.notices.actions import notify_each
from auctions.parties.queries.trader_access import parties_left_without_a_trader
from dmsite.records import audit


def waive_requirements(auction: Auction, lot_codes: Mapping[Party, Collection[str]], cause: Waiver) -> None:
    """Waive each party's requirement on these lots, and tell it. An earlier waiver stands."""
    if not any(lot_codes.values()):
        return
    lots = list(auction.lots.filter(withdrawn_at=None))
    terms = {(term.party_id, term.lot_id): term for term in LotTerm.objects.filter(lot__auction=auction)}
    waived: list[LotTerm] = []
    by_party = {}
    for party, codes in lot_codes.items():
        own = {lot: terms.get((party.pk, lot.pk)) for lot in lots if lot.code in codes}
        if new := [lot for lot, term in own.items() if not (term and term.waiver)]:
            waived += [LotTerm(party=party, lot=lot, waiver=cause) for lot in new]
            by_party[party] = new
    LotTerm.objects.bulk_create(
        waived,
        update_conflicts=True,
        update_fields=["waiver"],
        unique_fields=["lot", "party"],
        batch_size=500,
    )
    for party, new in by_party.items():
        audit.record(
            "requirement.waived",
            auction,
            by=audit.SYSTEM,
            party=party.code,
            lot=", ".join(lot.code for lot in new),
            reason=cause.label,
        )
    notify_each(auction, {party: texts.requirement_waived(new, cause) for party, new in by_party.items()})


def waive_for_firms_without_traders(auction: Auction) -> None:
    """Call when the close is recorded."""
    parties = parties_left_without_a_trader(auction)
    waive_requirements(auction, {party: party.short_on for party in parties}, Waiver.NO_TRADER)
