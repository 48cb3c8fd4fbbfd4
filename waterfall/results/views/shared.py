"""What the desk, the proposal and the result share: their tables, their charts and their explanations."""

from typing import Any
from urllib.parse import urlencode

from django.http import Http404, HttpResponse, QueryDict
from django.shortcuts import render
from django.urls import reverse

from auctions.bidding.actions.decisions import audit_book_opened
from auctions.context import AuctionContext
from auctions.decorators import auction_view
from auctions.pages import render_auction_page
from auctions.parties.actions.undertakings import record_viewing
from dmsite.errors import Refused
from dmsite.memo import reusing_results
from dmsite.web.pages import http_status
from dmsite.web.tables import paginate
from members.models import Role
from members.permissions import AuthenticatedRequest
from waterfall.results import charts
from waterfall.results.queries.explanations import explain_figure
from waterfall.results.queries.layers import payers_in_layer
from waterfall.results.queries.options import visible_effects
from waterfall.results.queries.returns import ledger_sentences, return_rows
from waterfall.results.queries.sources import ResultSource, load_source
from waterfall.results.queries.tables import ResultTables

STAFF_AND_COMMITTEE = (Role.MANAGER, Role.COMMITTEE, Role.AUDITOR)
_ROWS = 25
_LARGEST_PAYERS = 8


def open_result_tables(ctx: AuctionContext, source: ResultSource) -> ResultTables:
    """Every view of the bids calls this, which records it in the audit log."""
    audit_book_opened(ctx.auction, by=ctx.user)
    return ResultTables(source, source.visible_to(ctx))


def explanation_url(ctx: AuctionContext, key: str, query: str = "") -> str:
    """The start of an explanation's address. The template adds the parameters that name the figure."""
    return f"{reverse('explain', args=[ctx.auction.pk, key])}?{query}"


def tables_context(
    request: AuthenticatedRequest, ctx: AuctionContext, tables: ResultTables
) -> dict[str, Any]:
    """The context for waterfall/results/figures.html."""
    source, lot = tables.source, tables.lot(request.GET.get("lot"))
    lots = paginate(
        request,
        tables.lots,
        search=["id", "name", "outcome"],
        sorts=["outcome", "sold", "converted_payment"],
        prefix="lots_",
        size=12,
    )
    book = paginate(
        request,
        tables.book(lot.id),
        search=["name", "customer", "label", "flag"],
        sorts=["rank", "name", "size", "allocation"],
        prefix="book_",
        size=_ROWS,
    )
    parties = paginate(
        request,
        tables.parties(lot.id),
        search=["name", "standing"],
        sorts=["name", "requirement", "bid_price", "standing"],
        prefix="parties_",
        size=_ROWS,
    )
    payers = paginate(
        request,
        tables.payers,
        search=["name"],
        sorts=["name", "rank_price", "subordinate", "fund", "assessment", "charged", "change"],
        prefix="payers_",
        size=_ROWS,
    )
    return {
        **ledger_context(request, ctx, tables),
        **_layer_context(request, tables),
        "opened": {name.partition("_")[0] for name, value in request.GET.items() if value},
        "figures": tables,
        "named": tables.outcome.shows_bidders,
        "currency": source.result["currency"],
        "lot": lot,
        "limits": tables.outcome.limits(lot.id),
        "lots": lots,
        "book": book,
        "parties": parties,
        "payers": payers,
        "steps": paginate(request, tables.steps, prefix="steps_", size=_ROWS),
        "why": explanation_url(ctx, source.key, source.query),
        "here": request.GET.urlencode(),
        "other_lot": _without(request.GET, "lot", "book_", "parties_").urlencode(),
    }


def _layer_context(request: AuthenticatedRequest, tables: ResultTables) -> dict[str, object]:
    """For waterfall/results/parts/layer.html."""
    layer = next((row for row in tables.layers if row.key == request.GET.get("layer")), None)
    rows = payers_in_layer(tables.outcome, layer.key) if layer else []
    return {
        "layer": layer,
        "layer_payers": paginate(request, rows, search=["name"], prefix="layer_", size=10),
        "other_layer": _without(request.GET, "layer", "layer_").urlencode(),
    }


def ledger_context(
    request: AuthenticatedRequest, ctx: AuctionContext, tables: ResultTables
) -> dict[str, object]:
    """For waterfall/results/parts/ledger.html."""
    default, effect = ctx.auction.default, tables.source.load_effect()
    rows = return_rows(effect, default, shows_bidders=tables.outcome.shows_bidders) if effect else []
    return {
        "ledger_sentences": ledger_sentences(effect, default.currency),
        "returns": paginate(request, rows, prefix="returns_", size=10),
    }


def _without(query: QueryDict, name: str, *prefixes: str) -> QueryDict:
    kept = query.copy()
    for key in query:
        if key == name or key.startswith(prefixes):
            del kept[key]
    return kept


def placeholder_page(
    request: AuthenticatedRequest, ctx: AuctionContext, title: str, text: str, status: int = 200
) -> HttpResponse:
    """A page with no figures on it, which reloads when the auction moves on."""
    return render_auction_page(
        request, ctx, "waterfall/results/nothing_yet.html", status, title=title, text=text, reloads=True
    )


@reusing_results()
@auction_view(*STAFF_AND_COMMITTEE)
def result_charts(request: AuthenticatedRequest, ctx: AuctionContext, key: str, subject: str) -> HttpResponse:
    """Charts, and the comparison of options, load in a request of their own, so that the page does not wait for them."""
    try:
        tables = open_result_tables(ctx, load_source(ctx, key, request.GET.get("if", "")))
    except Refused as refusal:
        return render(
            request,
            "waterfall/results/parts/no_charts.html",
            {"refusal": refusal},
            status=http_status(refusal),
        )
    result = tables.outcome.result
    context: dict[str, object] = {"figures": tables, "currency": result["currency"]}
    lot = tables.lot(request.GET.get("lot"))
    # The query of the page that shows the chart, which a click on the chart adds to.
    page = QueryDict(request.GET.get("page", ""))
    if subject == "waterfall":
        context["waterfall"] = charts.waterfall_chart(result, link=f"?{page.urlencode()}&layer=")
    elif subject == "payers":
        charged = [payer for payer in tables.payers if payer.charged]
        context["who_pays"] = charged and charts.payers_chart(
            charged, result["currency"], most=_LARGEST_PAYERS
        )
    elif subject == "options":
        context["effects"] = visible_effects(tables.source.option_effects(), tables.outcome)
    elif subject == "lot":
        entry, outcome = result["lots"][lot.id], tables.outcome
        context["lot"] = lot
        context["bids"] = charts.book_chart(
            entry, tables.ranked(lot.id), limits=outcome.limits(lot.id), mark=lot.mark, names=outcome.names
        )
    elif subject == "fills" and tables.source.marks and lot.outcome != "withdrawn":
        link = f"?{page.urlencode()}&{urlencode({'lot': lot.id})}&fill=" if "trying" in request.GET else ""
        curve = tables.curve(lot.id)
        fills = charts.fill_chart(
            curve,
            result["currency"],
            sold=result["lots"][lot.id]["sold"],
            lot_currency=lot.currency,
            link=link,
        )
        context |= {"lot": lot, "curve": curve, "fills": fills, "link": link}
    else:
        raise Http404
    return render(request, f"waterfall/results/parts/{subject}_charts.html", context)


@auction_view(*Role)
def explain(request: AuthenticatedRequest, ctx: AuctionContext, key: str) -> HttpResponse:
    try:
        source = load_source(ctx, key, request.GET.get("if", ""))
    except Refused as refusal:
        return render_auction_page(
            request, ctx, "waterfall/results/explanation.html", http_status(refusal), refusal=refusal
        )
    found = explain_figure(ctx, source, request.GET)
    if ctx.party:
        record_viewing(ctx.party, by=ctx.user, what="The result")
    else:
        audit_book_opened(ctx.auction, by=ctx.user)
    return render_auction_page(
        request, ctx, "waterfall/results/explanation.html", explanation=found, source=source
    )
