"""The lots and their specifications, for the clearing house and the bidders alike."""

from functools import partial

from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from auctions import preconditions
from auctions.committee.forms import add_committee_field
from auctions.context import AuctionContext
from auctions.decorators import auction_view
from auctions.lot_fields import LOT_FIELD_LABELS
from auctions.models import AuctionState, Lot
from auctions.pages import auction_action_page, render_auction_page
from auctions.parties.actions.undertakings import record_viewing
from auctions.parties.queries.barred_lots import readable_changes, readable_specification
from auctions.portfolio.documents import printed_positions
from auctions.portfolio.queries.columns import in_series_order, paginate_positions
from auctions.portfolio.queries.exports import lot_positions_table
from auctions.rules import CommitteeTopic
from auctions.setup.actions import lots, withdrawals
from auctions.setup.forms.lots import LotForm, PublicReasonForm, TradeDateForm
from auctions.setup.queries.checklist import mixed_group_warnings
from auctions.setup.queries.lots import BIDDERS_COLUMNS, contract_nets, lot_sizes
from auctions.setup.queries.specifications import published_options
from dmsite.web.downloads import table_download
from dmsite.web.pages import button_action, post_data
from dmsite.web.tables import paginate
from members.models import Role
from members.permissions import AuthenticatedRequest


def _record_viewing(ctx: AuctionContext, what: str) -> None:
    if ctx.party:
        record_viewing(ctx.party, by=ctx.user, what=what)


def _lot_url(lot: Lot) -> str:
    return reverse("lot", args=[lot.auction_id, lot.pk])


@auction_view(*Role)
def lot_list(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    auction, barred = ctx.auction, ctx.barred_lots()
    _record_viewing(ctx, f"The list of lots, version {auction.version}")
    return render_auction_page(
        request,
        ctx,
        "auctions/setup/lots.html",
        reloads=True,
        lots=paginate(
            request,
            auction.lots.exclude(code__in=barred).annotate(position_count=Count("positions")).order_by("pk"),
            search=["code", "name", "currency"],
            sorts=["pk", "currency", "position_count"],
        ),
        versions=[
            readable_changes(each, barred) for each in auction.specifications.defer("content").reverse()
        ],
        options=published_options(auction),
    )


@auction_view(*Role)
def lot_page(
    request: AuthenticatedRequest, ctx: AuctionContext, lot_id: int, extension: str = ""
) -> HttpResponse:
    lot = get_object_or_404(ctx.auction.lots, pk=lot_id)
    ctx.require_readable(lot)
    _record_viewing(ctx, f"Lot {lot.code} and its positions, version {ctx.auction.version}")
    if extension:
        user = request.user
        table = lot_positions_table(lot, for_house=user.is_house, with_accounts=user.can_read_register)
        return table_download(table, extension)
    # An order by a private figure would give it away.
    sorts = [*BIDDERS_COLUMNS, "side", *(("margin", "mark", "value") if request.user.is_house else ())]
    positions = lot.positions.order_by("contract", "terms", "pk")
    rows = paginate_positions(
        request, positions, search=["contract", "description", "terms", "side"], sorts=sorts
    )
    if not rows.sort:
        rows.page.object_list = in_series_order(list(rows.page))
    limits = lot.limits() if request.user.can_read_register else {}
    requirement = ctx.party and ctx.party.requirement(lot)
    return render_auction_page(
        request,
        ctx,
        "auctions/setup/lot.html",
        lot=lot,
        rows=rows,
        nets=contract_nets(lot, list(rows.page)),
        sizes=lot_sizes(lot),
        limits=limits,
        requirement=requirement,
        warnings=list(mixed_group_warnings(ctx.auction, [lot])) if request.user.is_house else [],
    )


@auction_view(*Role)
def specification(request: AuthenticatedRequest, ctx: AuctionContext, version: int) -> HttpResponse:
    published = get_object_or_404(ctx.auction.specifications, version=version)
    _record_viewing(ctx, f"The specifications, version {version}")
    return render_auction_page(
        request,
        ctx,
        "auctions/setup/specification.html",
        published=readable_specification(published, ctx.barred_lots()),
        labels=LOT_FIELD_LABELS,
        positions=printed_positions(published, each=10, in_all=400),
        lot_ids=dict(ctx.auction.lots.values_list("code", "pk")),
    )


@auction_view(Role.MANAGER)
def add_lot(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    auction = ctx.auction
    return auction_action_page(
        request,
        ctx,
        LotForm(post_data(request), auction=auction, initial={"code": lots.next_lot_code(auction)}),
        partial(lots.add_lot, auction, by=request.user),
        precondition=preconditions.edit_draft,
        title="Add a lot",
        intro="A lot is a part of the portfolio that is sold as one. Each bid is for a percentage of all of it.",
        submit="Add the lot",
        done="The lot is added.",
        back=reverse("lots", args=[auction.pk]),
        then=_lot_url,
    )


@auction_view(Role.MANAGER)
def change_lot(request: AuthenticatedRequest, ctx: AuctionContext, lot_id: int) -> HttpResponse:
    auction = ctx.auction
    lot = get_object_or_404(auction.lots, pk=lot_id, withdrawn_at=None)
    form = LotForm(post_data(request), auction=auction, lot=lot)
    if auction.announced_at:
        add_committee_field(
            form, auction, [CommitteeTopic.LOTS, CommitteeTopic.CHANGED_TERMS], required=False
        )
    return auction_action_page(
        request,
        ctx,
        form,
        partial(lots.change_lot, lot, by=request.user),
        precondition=preconditions.correct,
        title=f"Specifications of lot {lot.code}",
        intro="Every participant is told what changes, and the earlier version is kept."
        if auction.announced_at
        else "",
        submit="Save the specifications",
        done="The specifications are saved.",
        back=_lot_url(lot),
    )


@auction_view(Role.MANAGER)
def delay_trade_date(request: AuthenticatedRequest, ctx: AuctionContext, lot_id: int) -> HttpResponse:
    lot = get_object_or_404(ctx.auction.lots, pk=lot_id)
    return auction_action_page(
        request,
        ctx,
        add_committee_field(TradeDateForm(post_data(request)), ctx.auction, [CommitteeTopic.CHANGED_TERMS]),
        partial(lots.delay_trade_date, lot, by=request.user),
        precondition=preconditions.delay_trade_date,
        closed=ctx.unavailable_reason(preconditions.delay_trade_date) or lots.why_lot_is_fixed(lot),
        title=f"Delay the trade date of lot {lot.code}",
        intro="The day on which the winners' contracts are booked moves later. The bids and the close stay as they are.",
        submit="Delay it, and tell everyone",
        done="The trade date is delayed, and everyone has been told.",
        back=_lot_url(lot),
    )


@auction_view(Role.MANAGER)
def remove_lot(request: AuthenticatedRequest, ctx: AuctionContext, lot_id: int) -> HttpResponse:
    lot = get_object_or_404(ctx.auction.lots, pk=lot_id)
    return button_action(
        request,
        partial(lots.remove_lot, lot, by=request.user),
        done=f"Lot {lot.code} is removed, and its positions are unassigned.",
        back=reverse("lots", args=[lot.auction_id]),
    )


@auction_view(Role.MANAGER)
def withdraw_lot(request: AuthenticatedRequest, ctx: AuctionContext, lot_id: int) -> HttpResponse:
    auction = ctx.auction
    lot = get_object_or_404(auction.lots, pk=lot_id)
    intro = "Bids on it lapse, nobody has a requirement on it, and its positions can go into a later auction."
    if ctx.state == AuctionState.CLOSED and not auction.rulebook.withdraws_lot_after_close:
        intro += " After the close this is exceptional under these terms, so your reason must say why it is needed."
    return auction_action_page(
        request,
        ctx,
        add_committee_field(PublicReasonForm(post_data(request)), auction, [CommitteeTopic.WITHDRAWAL]),
        partial(withdrawals.withdraw_lot, lot, by=request.user),
        precondition=preconditions.withdraw_lot,
        closed=ctx.unavailable_reason(preconditions.withdraw_lot) or lots.why_lot_is_fixed(lot),
        title=f"Withdraw lot {lot.code}",
        intro=intro,
        submit="Withdraw the lot",
        danger=True,
        done=f"Lot {lot.code} is withdrawn, and everyone has been told.",
        back=_lot_url(lot),
    )
