"""The picture of a firm's own bids on one lot."""

from datetime import timedelta

from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from auctions.bidding.queries import LotBids, in_force, own_lots
from auctions.context import Sight
from auctions.decorators import in_auction
from auctions.parties.actions.undertakings import note_viewing
from dmsite.documents import charts
from members.models import Role
from members.permissions import Request

_RUSH = timedelta(minutes=1)


@in_auction(Role.TRADER, Role.VIEWER)
def own_curve(request: Request, sight: Sight, lot_id: int) -> HttpResponse:
    party, lot = sight.own, get_object_or_404(sight.auction.lots, pk=lot_id)
    note_viewing(party, by=request.user, what="The firm's bids")
    return curve_response(sight, next(each for each in in_force(party, own_lots(party)) if each.lot == lot))


def curve_response(sight: Sight, bids: LotBids) -> HttpResponse:
    if not bids.outlook["curve"]:
        return HttpResponse()
    if timedelta(0) < sight.auction.window[1] - sight.now < _RUSH:
        note = "No curve is drawn in the last minute, to keep the server free for submissions."
        return HttpResponse(f'<p class="help">{note}</p>')
    return HttpResponse(f'<div class="chart">{_drawn(bids)}</div>')


def _drawn(bids: LotBids) -> str:
    points = [
        (step["all_or_nothing"], _point(step["cumulative"], step["price"])) for step in bids.outlook["curve"]
    ]
    ends = [point for is_whole, point in points if not is_whole]
    required = bids.own.requirement
    data = {
        "steps": [first | {"size": 0.0} for first in ends[:1]] + ends,
        "ends": ends,
        "whole": [point for is_whole, point in points if is_whole],
        "required": [{"size": charts.place(required)}] if required else [],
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
        charts.layer(dot, "ends", x=x, y=y),
        charts.layer(dot | {"shape": "diamond", "size": 110}, "whole", x=x, y=y),
        charts.layer(text | {"text": "All or nothing", "dx": -9}, "whole", x=x, y=y),
        charts.layer({"type": "rule", "strokeDash": [4, 3], "color": charts.EDGE}, "required", x=x),
        charts.layer(text | side | {"text": "Your requirement", "dy": -6}, "required", x=x, y={"value": 0}),
    ]
    name = f"Your bid curve on lot {bids.lot.code}. The table beside it has its figures."
    return charts.svg(layers, data, name=name, width=420, height=190, is_secret=True)


def _point(size: str, price: str) -> dict[str, float]:
    return {"size": charts.place(size), "price": charts.place(price)}
