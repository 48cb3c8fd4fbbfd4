"""One party's own terms: excusal, a requirement set by hand, small bids, a bar, a transfer [2.4, 2.6, 2.9]."""

from collections.abc import Sequence
from decimal import Decimal

from django.db import transaction
from django.db.models import Q

from auctions import preconditions
from auctions.locks import answer_request, lock_as_manager, lock_as_trader, reload_party
from auctions.models import AuctionState, ExcusalRequest, Lot, LotTerm, Party, RequestStatus, Transfer, Waiver
from auctions.notices import texts
from auctions.notices.actions import notify, notify_each, notify_house
from auctions.parties.actions.bars import require_not_out, undo_transfers_to
from auctions.parties.actions.requirements import recalculate_requirements
from auctions.parties.actions.waivers import waive_requirements
from auctions.parties.least_time import lacks_notice
from auctions.parties.queries.barred_lots import barred_lot_codes
from auctions.setup.actions.lots import reload_lot
from dmsite.errors import Conflict, require
from dmsite.records import audit
from members.models import Role, User


@transaction.atomic
def set_terms(
    party: Party,
    lots: Sequence[Lot],
    *,
    by: User,
    reason: str,
    excused: bool = False,
    barred: bool = False,
    may_bid_small: bool = False,
    requirement: Decimal | None = None,
) -> None:
    """Give the party these terms on these lots, in place of any that it had there."""
    auction = party.auction
    now = lock_as_manager(auction, preconditions.set_terms, by=by)
    reload_party(party, auction)
    require_not_out(party)
    was_barred = barred_lot_codes(party)
    affected = [party, *filter(None, [party.transfers_to])]
    require(
        party.is_member or auction.rulebook.customer_requirement or requirement is None,
        f"Under {auction.rulebook.name}, a direct customer has no requirement.",
        "requirement",
    )
    if party.submissions.exists() and not may_bid_small:
        require(
            not party.terms.filter(lot__in=lots, may_bid_small=True).exists(),
            "The firm may have relied on its permission to bid below the minimum size, so that stands.",
            "may_bid_small",
        )
    terms = {"excused": excused, "barred": barred, "may_bid_small": may_bid_small, "requirement": requirement}
    for lot in lots:
        require(lot.auction_id == auction.pk, f"Lot {lot.code} is in another auction.")
        reload_lot(lot, auction)
        term, _ = LotTerm.objects.update_or_create(lot=lot, party=party, defaults=terms)
    require(lots, "Choose at least one lot.", "lots")
    codes = [lot.code for lot in lots]
    audit.record("terms.set", auction, by=by, party=party.code, lots=codes, reason=reason, **terms)
    if auction.state != AuctionState.DRAFT and party.is_admitted:
        notify(party, texts.terms_changed(lots, term, reason))
    if barred or excused:
        undo_transfers_to(party, lots, by=by, now=now)
    if not barred and auction.state_at(now) == AuctionState.ANNOUNCED and lacks_notice(auction, now):
        # While it was barred, the firm could not read the lot.
        waive_requirements(auction, {party: was_barred.intersection(codes)}, Waiver.NO_NOTICE)
    recalculate_requirements(auction)
    if auction.state_at(now) == AuctionState.OPEN:
        _require_no_rise(affected, lots)


def _require_no_rise(before: Sequence[Party], lots: Sequence[Lot]) -> None:
    """A requirement is notified before the auction [2.4]."""
    after = Party.objects.in_bulk([each.pk for each in before])
    require(
        all(after[each.pk].requirement(lot) <= each.requirement(lot) for each in before for lot in lots),
        "Bidding has opened, so a requirement can be lowered but not raised. To lift a bar, excuse the firm.",
        "requirement",
    )


@transaction.atomic
def ask_excusal(party: Party, *, by: User, lot: Lot, ground: str, reason: str) -> ExcusalRequest:
    now = lock_as_trader(party, preconditions.ask_excusal, by=by)
    auction = party.auction
    require(lot.auction_id == auction.pk, "That lot is in another auction.", "lot")
    require(ground in auction.rulebook.grounds, f"That is no ground under {auction.rulebook.name}.", "ground")
    require(party.requirement(lot), f"You have no requirement on lot {lot.code}.", "lot")
    if party.excusal_requests.filter(lot=lot, standing=RequestStatus.PENDING).exists():
        raise Conflict(f"Your request for lot {lot.code} is awaiting its answer.")
    request = party.excusal_requests.create(lot=lot, ground=ground, reason=reason, asked_by=by, asked_at=now)
    audit.record(
        "excusal.asked", auction, by=by, party=party.code, lot=lot.code, ground=ground, reason=reason
    )
    notify_house(auction, Role.MANAGER, texts.excusal_requested(request))
    return request


@transaction.atomic
def answer_excusal(request: ExcusalRequest, *, by: User, granted: bool, reason: str) -> None:
    party, lot = request.party, request.lot
    now = lock_as_manager(party.auction, preconditions.answer_excusal, by=by)
    answer_request(request, granted=granted, by=by, now=now, reason=reason)
    audit.record(
        f"excusal.{request.standing}", party.auction, by=by, party=party.code, lot=lot.code, reason=reason
    )
    notify(party, texts.excusal_answered(request, reason))
    if granted:
        LotTerm.objects.update_or_create(lot=lot, party=party, defaults={"excused": True})
        undo_transfers_to(party, [lot], by=by, now=now)
        recalculate_requirements(party.auction)


@transaction.atomic
def offer_transfer(party: Party, *, by: User, taker: Party) -> Transfer:
    now = lock_as_trader(party, preconditions.transfer, by=by)
    _require_can_transfer(party, taker)
    if party.transfers_offered.filter(standing=RequestStatus.PENDING).exists():
        raise Conflict("Your last offer is awaiting its answer.")
    transfer = Transfer.objects.create(giver=party, taker=taker, asked_by=by, asked_at=now)
    audit.record("transfer.offered", party.auction, by=by, giver=party.code, taker=taker.code)
    notify(taker, texts.transfer_offered(party))
    return transfer


@transaction.atomic
def answer_transfer(transfer: Transfer, *, by: User, granted: bool) -> None:
    giver, taker = transfer.giver, transfer.taker
    now = lock_as_trader(taker, preconditions.transfer, by=by)
    auction = taker.auction
    answer_request(transfer, granted=granted, by=by, now=now)
    if granted:
        _require_can_transfer(giver, taker)
        Party.objects.filter(pk=giver.pk).update(transfers_to=taker)
    audit.record(f"transfer.{transfer.standing}", auction, by=by, giver=giver.code, taker=taker.code)
    notify_each(
        auction, dict.fromkeys([giver, taker], texts.transfer_answered(giver, taker, granted=granted))
    )
    recalculate_requirements(auction)


def _require_can_transfer(giver: Party, taker: Party) -> None:
    affiliated = giver.affiliate_group and giver.affiliate_group == taker.affiliate_group
    members = giver.is_member and taker.is_member and giver.auction_id == taker.auction_id and giver != taker
    require(affiliated and members, "A requirement can go only to a member that is an affiliate.", "taker")
    require_not_out(giver)
    require(not taker.terms.filter(barred=True).exists(), f"{taker} cannot bid on every lot.", "taker")
    chained = Party.objects.filter(
        Q(pk__in=[giver.pk, taker.pk], transfers_to__isnull=False) | Q(transfers_to=giver)
    )
    require(not chained.exists(), "A requirement can be transferred once, and cannot be passed on.", "taker")
