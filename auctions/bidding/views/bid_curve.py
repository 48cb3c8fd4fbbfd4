"""The picture of a firm's own bids on one lot."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.template.loader import render_to_string

from auctions.bidding.queries import LotBids, bids_in_force, own_lots
from auctions.context import AuctionContext
from auctions.decorators import auction_view
from auctions.parties.actions.undertakings import record_viewing
from dmsite import money
from dmsite.documents import charts
from members.models import Role
from members.permissions import AuthenticatedRequest


@auction_view(Role.TRADER, Role.VIEWER)
def own_curve(request: AuthenticatedRequest, ctx: AuctionContext, lot_id: int) -> HttpResponse:
    party, lot = ctx.own_party, get_object_or_404(ctx.auction.lots, pk=lot_id)
    record_viewing(party, by=request.user, what="The firm's bids")
    return curve_response(next(each for each in bids_in_force(party, own_lots(party)) if each.lot == lot))


def curve_response(bids: LotBids) -> HttpResponse:
    if not bids.preview["curve"]:
        return HttpResponse()
    context = {"curve": _curve_chart(bids), "key": f"curve-chart-{bids.lot.pk}"}
    return HttpResponse(render_to_string("auctions/bidding/curve_chart.html", context))


def _curve_chart(bids: LotBids) -> charts.Chart:
    points = [
        (step["all_or_nothing"], _point(step["cumulative"], step["price"], bids.lot.currency))
        for step in bids.preview["curve"]
    ]
    ends = [point for is_whole, point in points if not is_whole]
    required = bids.own.requirement
    data: dict[str, list[dict[str, object]]] = {
        "steps": [first | {"size": 0.0} for first in ends[:1]] + ends,
        "ends": ends,
        "whole": [point for is_whole, point in points if is_whole],
        "required": [{"size": charts.to_float(required)}] if required else [],
    }
    x = {"field": "size", "type": "quantitative", "scale": {"domain": [0, 100]}}
    x["axis"] = charts.percent_axis("Part of the lot that you would win")
    y = {"field": "price", "type": "quantitative", "scale": {"zero": False, "padding": 14}}
    y["axis"] = charts.amount_axis(f"Price for 100% ({bids.lot.currency})")
    dot = {"type": "point", "filled": True, "opacity": 1, "color": charts.ACCENT}
    text = {"type": "text", "align": "right", "color": charts.MUTED}
    side = {"align": "left", "dx": 5} if required < 70 else {"dx": -5}
    layers = [
        charts.layer(
            {"type": "line", "interpolate": "step-before", "color": charts.ACCENT}, "steps", x=x, y=y
        ),
        charts.layer(dot, "ends", responds=True, x=x, y=y),
        charts.layer(dot | {"shape": "diamond", "size": 110}, "whole", responds=True, x=x, y=y),
        charts.layer(text | {"text": "All or nothing", "dx": -9}, "whole", x=x, y=y),
        charts.layer({"type": "rule", "strokeDash": [4, 3], "color": charts.EDGE}, "required", x=x),
        charts.layer(text | side | {"text": "Your requirement", "dy": -6}, "required", x=x, y={"value": 0}),
    ]
    name = f"Your bid curve on lot {bids.lot.code}. The table beside it has its figures."
    return charts.Chart(layers, data, name=name, height=190)


def _point(size: str, price: str, currency: str) -> dict[str, object]:
    tip = charts.tip(
        f"{money.format_percent(size)} of the lot", f"Price for 100%: {money.format_money(price, currency)}"
    )
    return {"size": charts.to_float(size), "price": charts.to_float(price), "tip": tip}
