from datetime import timedelta
from functools import partial

from django.conf import settings
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from auctions.context import AuctionContext
from auctions.decorators import auction_view
from auctions.models import Auction, AuctionState
from auctions.pages import render_auction_page
from auctions.permissions import visible_auctions
from auctions.rules import parse_case
from dmsite.db import clock
from dmsite.errors import Refused
from dmsite.sheets.writing import to_xlsx
from dmsite.web.downloads import file_download, table_download
from dmsite.web.pages import action_page, post_data
from dmsite.web.tables import paginate
from members.models import REGISTER_READERS, Role
from members.permissions import AuthenticatedRequest, role_required
from waterfall.drills import forms, report
from waterfall.drills.from_case import StartedDrill, start_from_case
from waterfall.drills.from_past import start_from_past
from waterfall.drills.from_register import start_from_register

_ERRORS_SHOWN = 100
_STARTED = "The drill is set up. Its report comes at the close."
_SORTS = ("name", "played_by", "took_part", "first_after", "last_after", "refused", "charged")


def _has_past() -> bool:
    return Auction.objects.filter(state=AuctionState.RELEASED).exists()


@role_required(Role.MANAGER)
def drill_list(request: AuthenticatedRequest) -> HttpResponse:
    drills = visible_auctions(request.user).filter(default__is_drill=True).order_by("-pk")
    rows, now = (
        paginate(
            request,
            drills,
            search=["default__defaulter_name"],
            sorts=["default__defaulter_name", "closes_at"],
            size=50,
        ),
        clock.now(),
    )
    states = [(auction, auction.state_at(now)) for auction in rows.page]
    return render(
        request, "waterfall/drills/list.html", {"rows": rows, "drills": states, "has_past": _has_past()}
    )


@role_required(Role.MANAGER)
def from_register(request: AuthenticatedRequest) -> HttpResponse:
    return action_page(
        request,
        forms.RegisterDrillForm(post_data(request)),
        partial(start_from_register, by=request.user),
        title="Drill with the register",
        intro="Every other member gets the notices, marked as a drill, and its traders bid from their own sign-in. "
        "The member that pretends to default keeps its access.",
        submit="Start the drill",
        done=_STARTED,
        back=reverse("drills"),
        then=Auction.get_absolute_url,
        template="waterfall/drills/start.html",
    )


@role_required(Role.MANAGER)
def from_past(request: AuthenticatedRequest) -> HttpResponse:
    return action_page(
        request,
        forms.PastDrillForm(post_data(request)),
        partial(start_from_past, by=request.user),
        title="Drill with a past auction",
        intro="The same firms bid afresh for the same lots, with the funds and resources of that day.",
        submit="Start the drill",
        done=_STARTED,
        back=reverse("drills"),
        then=Auction.get_absolute_url,
        closed=""
        if _has_past()
        else "No auction has been released yet. Start a drill from the register instead.",
        template="waterfall/drills/start.html",
    )


@role_required(Role.MANAGER)
def from_case(request: AuthenticatedRequest) -> HttpResponse:
    """Shows the tokens in the response to the POST: they are not stored, so it cannot redirect."""
    form = forms.CaseDrillForm(post_data(request), request.FILES if request.method == "POST" else None)
    if started := form.is_valid() and _start(form, request):
        context = {"started": started, "tokens": started.tokens.items(), "site": settings.SITE_URL}
        context["default"] = started.auction.default
        return render(request, "waterfall/drills/tokens.html", context)
    page = {
        "form": form,
        "title": "Drill with a case file",
        "intro": "The case's parties are made up, and each gets a token for the API. Its bids go in at once, "
        "and its decisions become the proposal.",
        "submit": "Start the drill",
        "back": reverse("drills"),
    }
    return render(request, "parts/action.html", page, status=422 if form.is_bound else 200)


def _start(form: forms.CaseDrillForm, request: AuthenticatedRequest) -> StartedDrill | None:
    fields = dict(form.cleaned_data)
    try:
        case = parse_case(fields.pop("file"))
        return start_from_case(
            case, lasts=timedelta(minutes=fields.pop("minutes")), by=request.user, **fields
        )
    except Refused as refusal:
        for error in refusal.errors[:_ERRORS_SHOWN]:
            form.add_error("file", str(error))
        return None


def _report(ctx: AuctionContext) -> report.DrillReport | None:
    """None while bids are sealed, because it shows more than the bidding monitor may."""
    if not ctx.auction.default.is_drill:
        raise Http404
    return report.build_report(ctx.auction) if ctx.auction.is_book_open else None


@auction_view(*REGISTER_READERS)
def report_page(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    lists = {}
    if found := _report(ctx):
        lists["firms"] = paginate(request, found.firms, search=["name", "code"], sorts=_SORTS)
        lists["refusals"] = paginate(
            request,
            found.refusals,
            search=["name", "by", "why"],
            sorts=["name", "at"],
            prefix="refusals-",
            size=50,
        )
    return render_auction_page(
        request, ctx, "waterfall/drills/report.html", 200, report=found, reloads=True, **lists
    )


@auction_view(*REGISTER_READERS)
def report_file(
    _request: AuthenticatedRequest, ctx: AuctionContext, table: str, extension: str
) -> HttpResponse:
    tables = report.report_tables(found) if (found := _report(ctx)) else {}
    if tables and (table, extension) == ("all", "xlsx"):
        return file_download(to_xlsx(*tables.values()), f"Drill report, {ctx.auction}", extension)
    if table not in tables:
        raise Http404
    return table_download(tables[table], extension)
