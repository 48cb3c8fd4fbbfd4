"""What the desk, the proposal and the result share: their tables, their charts and their explanations."""

from typing import Any

from django.http import Http404, HttpResponse, QueryDict
from django.shortcuts import render
from django.urls import reverse

from auctions.bidding.actions.decisions import note_book_opened
from auctions.context import Sight
from auctions.decorators import in_auction
from auctions.pages import auction_page
from auctions.parties.actions.undertakings import note_viewing
from dmsite.errors import Refused
from dmsite.web.pages import status_of
from dmsite.web.tables import listing
from members.models import Role
from members.permissions import Request
from waterfall.results import charts
from waterfall.results.queries.explanations import explanation
from waterfall.results.queries.sources import Source, source_of
from waterfall.results.queries.tables import Figures
from waterfall.results.queries.visibility import outcome_for

HOUSE = (Role.MANAGER, Role.COMMITTEE, Role.AUDITOR)
_ROWS = 25


def figures_for(sight: Sight, source: Source) -> Figures:
    """Every view of the bids calls this, which records it in the audit log."""
    note_book_opened(sight.auction, by=sight.user)
    return Figures(source, outcome_for(sight.user, sight.auction.default, source.case, source.result))


def why(sight: Sight, key: str, query: str = "") -> str:
    """The start of an explanation's address. The template adds the parameters that name the figure."""
    return f"{reverse('explain', args=[sight.auction.pk, key])}?{query}"


def tables(request: Request, sight: Sight, figures: Figures) -> dict[str, Any]:
    """The context for waterfall/results/figures.html."""
    source, lot = figures.source, figures.lot(request.GET.get("lot"))
    lots = listing(
        request,
        figures.lots,
        search=["id", "name", "outcome"],
        sorts=["outcome", "sold", "converted_payment"],
        prefix="lots_",
        size=12,
    )
    book = listing(
        request,
        figures.book(lot.id),
        search=["name", "customer", "label", "flag"],
        sorts=["rank", "name", "size", "allocation"],
        prefix="book_",
        size=_ROWS,
    )
    parties = listing(
        request,
        figures.parties(lot.id),
        search=["name", "standing"],
        sorts=["name", "requirement", "bid_price", "standing"],
        prefix="parties_",
        size=_ROWS,
    )
    payers = listing(
        request,
        figures.payers,
        search=["name"],
        sorts=["name", "rank_price", "subordinate", "fund", "assessment", "charged", "change"],
        prefix="payers_",
        size=_ROWS,
    )
    return {
        "figures": figures,
        "named": figures.outcome.named,
        "currency": source.result["currency"],
        "lot": lot,
        "limits": figures.outcome.limits(lot.id),
        "lots": lots,
        "book": book,
        "parties": parties,
        "payers": payers,
        "steps": listing(request, figures.steps, prefix="steps_", size=_ROWS),
        "why": why(sight, source.key, source.query),
        "here": request.GET.urlencode(),
        "other_lot": _without(request.GET, "lot", "book_", "parties_").urlencode(),
    }


def _without(query: QueryDict, name: str, *prefixes: str) -> QueryDict:
    kept = query.copy()
    for key in query:
        if key == name or key.startswith(prefixes):
            del kept[key]
    return kept


def nothing_yet(request: Request, sight: Sight, title: str, text: str, status: int = 200) -> HttpResponse:
    """A page with no figures on it, which reloads when the auction moves on."""
    return auction_page(
        request, sight, "waterfall/results/nothing_yet.html", status, title=title, text=text, reloads=True
    )


@in_auction(*HOUSE)
def pictures(request: Request, sight: Sight, key: str, subject: str) -> HttpResponse:
    """Charts load in a request of their own, so that the page does not wait for them."""
    try:
        figures = figures_for(sight, source_of(sight, key, request.GET.get("if", "")))
    except Refused as refusal:
        return render(
            request, "waterfall/results/parts/no_charts.html", {"refusal": refusal}, status=status_of(refusal)
        )
    result = figures.outcome.result
    context: dict[str, object] = {"figures": figures, "currency": result["currency"]}
    if subject == "waterfall":
        context["waterfall"] = charts.waterfall_chart(result)
        charged = [payer for payer in figures.payers if payer.charged]
        context["who_pays"] = charged and charts.payers_chart(charged, result["currency"])
    elif subject == "lot":
        context |= _lot_charts(figures, request.GET.get("lot")) | {"trying": "trying" in request.GET}
    else:
        raise Http404
    return render(request, f"waterfall/parts/{subject}_charts.html", context)


def _lot_charts(figures: Figures, code: str | None) -> dict[str, object]:
    lot, result = figures.lot(code), figures.outcome.result
    entry, limits = result["lots"][lot.id], figures.outcome.limits(lot.id)
    context: dict[str, object] = {
        "lot": lot,
        "bids": charts.book_chart(entry, figures.ranked(lot.id), limits=limits, mark=lot.mark),
    }
    if figures.source.marks and lot.outcome != "withdrawn":
        curve = figures.curve(lot.id)
        context |= {"curve": curve, "fills": charts.fill_chart(curve, result["currency"], sold=entry["sold"])}
    return context


@in_auction(*Role)
def explain(request: Request, sight: Sight, key: str) -> HttpResponse:
    try:
        source = source_of(sight, key, request.GET.get("if", ""))
    except Refused as refusal:
        return auction_page(
            request, sight, "waterfall/results/explanation.html", status_of(refusal), refusal=refusal
        )
    found = explanation(sight, source, request.GET)
    if sight.party:
        note_viewing(sight.party, by=sight.user, what="The result")
    else:
        note_book_opened(sight.auction, by=sight.user)
    return auction_page(
        request, sight, "waterfall/results/explanation.html", explanation=found, source=source
    )
