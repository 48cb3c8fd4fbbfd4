"""The lots and their specifications, for the house and the bidders alike."""

from functools import partial

from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from auctions import preconditions
from auctions.committee.forms import with_committee
from auctions.context import Sight
from auctions.decorators import in_auction
from auctions.labels import LOT_FIELDS
from auctions.models import Lot, State
from auctions.pages import auction_action, auction_page
from auctions.parties.actions.undertakings import note_viewing
from auctions.portfolio.documents import listed_positions
from auctions.portfolio.queries.columns import in_series_order, position_listing
from auctions.portfolio.queries.exports import lot_positions_table
from auctions.rules import Topic
from auctions.setup.actions import lots, withdrawals
from auctions.setup.forms.lots import LotForm, PublicReasonForm, TradeDateForm
from auctions.setup.queries.lots import BIDDERS_COLUMNS, nets_of, sizes_of
from dmsite.web.downloads import table_download
from dmsite.web.pages import button_action, posted
from dmsite.web.tables import listing
from members.models import Role
from members.permissions import Request


def _note(sight: Sight, what: str) -> None:
    if sight.party:
        note_viewing(sight.party, by=sight.user, what=what)


def _page_of(lot: Lot) -> str:
    return reverse("lot", args=[lot.auction_id, lot.pk])


@in_auction(*Role)
def lot_list(request: Request, sight: Sight) -> HttpResponse:
    auction = sight.auction
    _note(sight, f"The list of lots, version {auction.version}")
    return auction_page(
        request,
        sight,
        "auctions/setup/lots.html",
        reloads=True,
        lots=listing(
            request,
            auction.lots.annotate(position_count=Count("positions")).order_by("pk"),
            search=["code", "name", "currency"],
            sorts=["pk", "currency", "position_count"],
        ),
        versions=auction.specifications.defer("content").reverse(),
    )


@in_auction(*Role)
def lot_page(request: Request, sight: Sight, lot_id: int, extension: str = "") -> HttpResponse:
    lot = get_object_or_404(sight.auction.lots, pk=lot_id)
    _note(sight, f"Lot {lot.code} and its positions, version {sight.auction.version}")
    if extension:
        return table_download(lot_positions_table(lot, for_house=request.user.is_house), extension)
    # An order by a private figure would give it away.
    sorts = [*BIDDERS_COLUMNS, "side", *(("margin", "mark", "value") if request.user.is_house else ())]
    positions = lot.positions.order_by("contract", "terms", "pk")
    rows = position_listing(
        request, positions, search=["contract", "description", "terms", "side"], sorts=sorts
    )
    if not rows.sort:
        rows.page.object_list = in_series_order(list(rows.page))
    limits = lot.limits() if request.user.reads_register else {}
    requirement = sight.party and sight.party.requirement(lot)
    return auction_page(
        request,
        sight,
        "auctions/setup/lot.html",
        lot=lot,
        rows=rows,
        nets=nets_of(lot, list(rows.page)),
        sizes=sizes_of(lot),
        limits=limits,
        requirement=requirement,
    )


@in_auction(*Role)
def specification(request: Request, sight: Sight, version: int) -> HttpResponse:
    published = get_object_or_404(sight.auction.specifications, version=version)
    _note(sight, f"The specifications, version {version}")
    return auction_page(
        request,
        sight,
        "auctions/setup/specification.html",
        published=published,
        labels=LOT_FIELDS,
        positions=listed_positions(published, each=10, in_all=400),
        lot_ids=dict(sight.auction.lots.values_list("code", "pk")),
    )


@in_auction(Role.MANAGER)
def add_lot(request: Request, sight: Sight) -> HttpResponse:
    auction = sight.auction
    return auction_action(
        request,
        sight,
        LotForm(posted(request), auction=auction, initial={"code": lots.next_lot_code(auction)}),
        partial(lots.add_lot, auction, by=request.user),
        gate=preconditions.edit_draft,
        title="Add a lot",
        intro="A lot is a part of the portfolio that is sold as one. Each bid is for a percentage of all of it.",
        submit="Add the lot",
        done="The lot is added.",
        back=reverse("lots", args=[auction.pk]),
        then=_page_of,
    )


@in_auction(Role.MANAGER)
def change_lot(request: Request, sight: Sight, lot_id: int) -> HttpResponse:
    auction = sight.auction
    lot = get_object_or_404(auction.lots, pk=lot_id, withdrawn_at=None)
    form = LotForm(posted(request), auction=auction, lot=lot)
    if auction.announced_at:
        with_committee(form, auction, [Topic.LOTS, Topic.CHANGED_TERMS], required=False)
    return auction_action(
        request,
        sight,
        form,
        partial(lots.change_lot, lot, by=request.user),
        gate=preconditions.correct,
        title=f"Specifications of lot {lot.code}",
        intro="Every participant is told what changes, and the earlier version is kept."
        if auction.announced_at
        else "",
        submit="Save the specifications",
        done="The specifications are saved.",
        back=_page_of(lot),
    )


@in_auction(Role.MANAGER)
def delay_trade_date(request: Request, sight: Sight, lot_id: int) -> HttpResponse:
    lot = get_object_or_404(sight.auction.lots, pk=lot_id)
    return auction_action(
        request,
        sight,
        with_committee(TradeDateForm(posted(request)), sight.auction, [Topic.CHANGED_TERMS]),
        partial(lots.delay_trade_date, lot, by=request.user),
        gate=preconditions.delay_trade_date,
        closed=sight.why_not(preconditions.delay_trade_date) or lots.lot_closed(lot),
        title=f"Delay the trade date of lot {lot.code}",
        intro="The day on which the winners' contracts are booked moves later. The bids and the close stay as they are.",
        submit="Delay it, and tell everyone",
        done="The trade date is delayed, and everyone has been told.",
        back=_page_of(lot),
    )


@in_auction(Role.MANAGER)
def remove_lot(request: Request, sight: Sight, lot_id: int) -> HttpResponse:
    lot = get_object_or_404(sight.auction.lots, pk=lot_id)
    return button_action(
        request,
        partial(lots.remove_lot, lot, by=request.user),
        done=f"Lot {lot.code} is removed, and its positions are unassigned.",
        back=reverse("lots", args=[lot.auction_id]),
    )


@in_auction(Role.MANAGER)
def withdraw_lot(request: Request, sight: Sight, lot_id: int) -> HttpResponse:
    auction = sight.auction
    lot = get_object_or_404(auction.lots, pk=lot_id)
    intro = "Bids on it lapse, nobody has a requirement on it, and its positions can go into a later auction."
    if sight.state == State.CLOSED and not auction.rulebook.withdraws_lot_after_close:
        intro += " After the close this is exceptional under these terms, so your reason must say why it is needed."
    return auction_action(
        request,
        sight,
        with_committee(PublicReasonForm(posted(request)), auction, [Topic.WITHDRAWAL]),
        partial(withdrawals.withdraw_lot, lot, by=request.user),
        gate=preconditions.withdraw_lot,
        closed=sight.why_not(preconditions.withdraw_lot) or lots.lot_closed(lot),
        title=f"Withdraw lot {lot.code}",
        intro=intro,
        submit="Withdraw the lot",
        danger=True,
        done=f"Lot {lot.code} is withdrawn, and everyone has been told.",
        back=_page_of(lot),
    )
