"""The charts of a result, for a page or a PDF. They compute no amounts of their own."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from statistics import median
from typing import Any, Literal, NamedTuple, TypedDict

from dmsite import money
from dmsite.documents import charts
from dmsite.documents.charts import ACCENT, BAD, EDGE, GOOD, INK, LINE, MUTED, WARNING, Chart, layer, to_float
from waterfall.results.queries.payers import Payer
from waterfall.rules import summarize_layers
from waterfall.rules.book import BookRow
from waterfall.rules.fills import LossCurve, LossPoint
from waterfall.rules.result_format import LotResult, ResultData

ELIGIBLE_STATUSES = ("won", "part", "lost")
MAX_PAYERS = 15
_LIMITS = {"reserve_price": "Reserve price", "maximum_price": "Maximum price"}
_SHORT_LABELS = {"member_funds": "Members' funds", "house_initial": "Initial contribution"}
_MERGED = "\nThe next bids are drawn with it."
_OUTLIER_DEVIATIONS = 8
_LINES_OF_LABELS = 15
_MAX_BAR_LABEL_LENGTH = 38
_Range = tuple[float, float]
_Spec = dict[str, object]
"""Part of a Vega-Lite specification."""
_Data = dict[str, Sequence[Mapping[str, object]]]
_Segment = TypedDict("_Segment", {"from": float, "to": float, "y": float, "kind": str, "tip": str})
_Marker = TypedDict("_Marker", {"from": float, "y": float, "kind": str, "shape": str, "tip": str})


class _Level(TypedDict):
    text: str
    y: float | None
    at: float
    colour: str


class _Bar(NamedTuple):
    label: str
    used: Decimal | str
    available: Decimal | str
    href: str = ""


def book_chart(
    lot: LotResult,
    rows: Sequence[BookRow],
    *,
    limits: Mapping[str, str],
    mark: object = None,
    names: Mapping[str, str] | None = None,
) -> Chart:
    """The bid curve of one lot of a result. `limits` is `VisibleResult.limits(lot)`, or {} for none."""
    levels = [
        (_LIMITS[name], to_float(limits[name]), BAD) for name in _LIMITS if limits.get(name) is not None
    ]
    if thresholds := lot.get("thresholds"):
        levels.append(("Senior threshold", to_float(thresholds["senior"]), GOOD))
        levels.append(("Subordinate threshold", to_float(thresholds["subordinate"]), WARNING))
    levels += [("Mark", to_float(str(mark)), MUTED)] if mark is not None else []
    clearing = [] if lot["price"] is None else [to_float(lot["price"])]
    levels += [("Clearing price", price, INK) for price in clearing]
    prices = [to_float(row["price"]) for row in rows]
    domain = _range_without_outliers(prices, [price for _, price, _ in levels], clearing)
    steps, points = _curve(rows, domain, lot["currency"], names or {})
    reach = max([100.0, *(step["to"] for step in steps)]) * 1.02
    x = _number_encoding(
        "from", (0, reach), charts.percent_axis("Part of the lot, counted from the best bid")
    )
    y = _number_encoding("y", domain, charts.amount_axis(f"Price for 100% ({lot['currency']})"))
    kinds = {"Wins": ACCENT, "Does not win": EDGE, "All or nothing": WARNING, "Takes no part": BAD}
    present = {step["kind"] for step in steps} | {point["kind"] for point in points}
    colour = _colour_encoding({kind: shade for kind, shade in kinds.items() if kind in present})
    shape = {"field": "shape", "type": "nominal", "scale": None}
    data: _Data = {
        "steps": steps,
        "points": points,
        "sold": [{"from": to_float(lot["sold"])}] if clearing else [],
    }
    layers = [
        layer(
            {"type": "line", "interpolate": "step-after", "color": EDGE, "strokeWidth": 1}, "steps", x=x, y=y
        ),
        layer({"type": "rule", "color": INK, "strokeDash": [1, 3]}, "sold", x=x),
        *_level_layers(y),
        layer(
            {"type": "rule", "strokeWidth": 3.5},
            "steps",
            responds=True,
            x=x,
            x2={"field": "to"},
            y=y,
            color=colour,
        ),
        layer(
            {"type": "point", "filled": True, "size": 70, "opacity": 1},
            "points",
            responds=True,
            x=x,
            y=y,
            color=colour,
            shape=shape,
        ),
    ]
    price = money.format_money(lot["price"], lot["currency"]) if lot["price"] is not None else "none"
    name = f"Bid curve: {len(rows):,} bids, best first. Clearing price: {price}."
    return Chart(layers, data | {"levels": _space_labels(levels, domain)}, name=name, height=240)


def _range_without_outliers(
    prices: Sequence[float], levels: Sequence[float], kept: Sequence[float]
) -> _Range:
    """The axis range. Values far from the median bid are drawn at its edge, so as not to flatten the rest."""
    values = [*prices, *levels]
    if len(prices) > 2:
        median_price = median(prices)
        deviation = max(median(abs(price - median_price) for price in prices), abs(median_price) / 10)
        values = [
            value
            for value in values
            if not deviation or abs(value - median_price) <= _OUTLIER_DEVIATIONS * deviation
        ]
    low, high = _padded([*values, *kept])
    padding = (high - low) / 3
    return _padded([value for value in (*prices, *levels) if low - padding <= value <= high + padding])


def _padded(values: Sequence[float]) -> _Range:
    low, high = min(values, default=0), max(values, default=0)
    padding = (high - low or abs(high) or 1) * 0.08
    return low - padding, high + padding


def _clamp(value: float, domain: _Range) -> float:
    return min(max(value, domain[0]), domain[1])


def _bid_tip(rank: int, row: BookRow, currency: str, names: Mapping[str, str]) -> str:
    size = money.format_percent(row["size"]) + (", all or nothing" if row["all_or_nothing"] else "")
    return charts.tip(
        f"Bid {rank:,}" + (f": {names[row['bidder']]}" if row["bidder"] in names else ""),
        f"{size} at {money.format_money(row['price'], currency)}",
        row["status_text"],
    )


def _curve(
    rows: Sequence[BookRow], domain: _Range, currency: str, names: Mapping[str, str]
) -> tuple[list[_Segment], list[_Marker]]:
    steps: list[_Segment] = []
    points: list[_Marker] = []
    reached = 0.0
    for rank, row in enumerate(rows, 1):
        tip = _bid_tip(rank, row, currency, names)
        price, is_eligible = to_float(row["price"]), row["status"] in ELIGIBLE_STATUSES
        y, end = _clamp(price, domain), to_float(row["cumulative"])
        kind = "Takes no part" if not is_eligible else "Does not win" if row["status"] == "lost" else "Wins"
        if is_eligible:
            won = min(end, reached + to_float(row["allocation"]))
            parts = [("Wins", reached, won), ("Does not win", won, end)]
            steps += [
                {"from": a, "to": b, "y": y, "kind": part, "tip": tip} for part, a, b in parts if b - a > 1e-7
            ]
        shape = (
            "" if is_eligible else "M-1,-.7L-.7,-1L0,-.3L.7,-1L1,-.7L.3,0L1,.7L.7,1L0,.3L-.7,1L-1,.7L-.3,0Z"
        )
        if row["all_or_nothing"]:
            kind, shape = "All or nothing", "diamond"
        if y != price:
            shape = "triangle-up" if price > y else "triangle-down"
        if shape:
            points.append({"from": reached, "y": y, "kind": kind, "shape": shape, "tip": tip})
        reached = end
    return _merge_narrow_steps(steps), list(
        {(each["from"], each["y"], each["shape"]): each for each in points}.values()
    )


def _merge_narrow_steps(steps: list[_Segment], limit: int = 300) -> list[_Segment]:
    """Neighbours that are too narrow to tell apart are drawn as one."""
    joined: list[_Segment] = []
    for step in steps:
        last = joined[-1] if joined and len(steps) > limit else None
        if last and last["kind"] == step["kind"] and step["to"] - last["from"] < steps[-1]["to"] / limit:
            last["to"] = step["to"]
            last["tip"] = last["tip"].removesuffix(_MERGED) + _MERGED
        else:
            joined.append(step)
    return joined


def _space_labels(levels: Sequence[tuple[str, float, str]], domain: _Range) -> list[_Level]:
    """Horizontal lines, with their labels moved apart where they would overlap."""
    gap = (domain[1] - domain[0]) / _LINES_OF_LABELS
    rows: list[_Level] = []
    for text, value, colour in sorted(levels, key=lambda level: level[1]):
        y = _clamp(value, domain)
        beyond = " ↑" if value > y else " ↓" if value < y else ""
        at = max(y, rows[-1]["at"] + gap) if rows else y
        rows.append({"text": text + beyond, "y": None if beyond else y, "at": at, "colour": colour})
    for place_from_top, row in enumerate(reversed(rows)):
        row["at"] = min(row["at"], domain[1] - place_from_top * gap)
    return rows


def _level_layers(y: _Spec) -> list[Any]:
    colour = {"field": "colour", "type": "nominal", "scale": None}
    text = {"type": "text", "align": "left", "x": {"expr": "width + 6"}}
    return [
        layer({"type": "rule", "strokeDash": [5, 3]}, "levels", y=y, stroke=colour),
        layer(text, "levels", y=y | {"field": "at"}, text={"field": "text"}, fill=colour),
    ]


def _number_encoding(field: str, domain: _Range, axis: _Spec) -> _Spec:
    scale = {"domain": list(domain), "nice": False, "zero": False}
    return {"field": field, "type": "quantitative", "scale": scale, "axis": axis}


def _colour_encoding(by_kind: Mapping[str, str]) -> _Spec:
    scale = {"domain": list(by_kind), "range": list(by_kind.values())}
    return {
        "field": "kind",
        "type": "nominal",
        "scale": scale,
        "legend": {"symbolType": "square", "symbolStrokeWidth": 0},
    }


def waterfall_chart(result: ResultData, *, link: str = "") -> Chart:
    """Used against available, layer by layer. A layer's key after `link` is the address of who is in it."""
    bars = [
        _Bar(row["label"], row["used"], row["available"], link and link + row["key"])
        for row in summarize_layers(result)
        if row["runs_out_at"]
    ]
    loss = money.format_money(result["loss"], result["currency"])
    return _bars(bars, result["currency"], name=f"The waterfall, used against available. Loss: {loss}.")


def payers_chart(payers: Sequence[Payer], currency: str, *, most: int = MAX_PAYERS) -> Chart:
    """The largest charges, against what each could be charged."""
    bars = [_Bar(payer.name, payer.charged, payer.available) for payer in payers[:most]]
    return _bars(bars, currency, name=f"Who pays: the {len(bars)} members or customers charged the most.")


def _bar_row(at: int, bar: _Bar, currency: str) -> dict[str, object]:
    return {
        "row": at,
        "text": charts.clean_label(bar.label, _MAX_BAR_LABEL_LENGTH),
        "used": to_float(bar.used),
        "available": to_float(bar.available),
        "part": _part_used(to_float(bar.used), to_float(bar.available)),
        "kind": "Available",
        "inner_kind": "Used",
        "tip": charts.tip(
            bar.label,
            f"Used: {money.format_money(bar.used, currency)}",
            f"Available: {money.format_money(bar.available, currency)}",
            bar.href and "Select it to see who is in it.",
        ),
        "href": bar.href,
        "shows": "layer",
    }


def _bars(bars: Sequence[_Bar], currency: str, *, name: str) -> Chart:
    rows = [_bar_row(at, bar, currency) for at, bar in enumerate(bars)]
    widest = max((to_float(bar.available) for bar in bars), default=0) or 1
    x = _number_encoding("available", (0, widest), charts.amount_axis(currency))
    y = {"field": "row", "type": "ordinal", "axis": None, "scale": {"paddingInner": 0.3, "paddingOuter": 0.2}}
    key = _colour_encoding({"Used": ACCENT, "Available": LINE})
    outline = {"type": "bar", "stroke": EDGE, "strokeWidth": 0.5}
    layers = [
        layer(outline, "rows", responds=True, x=x, y=y, color=key),
        layer({"type": "bar"}, "rows", x=x | {"field": "used"}, y=y, color=key | {"field": "inner_kind"}),
        layer(
            {"type": "text", "align": "right", "x": -8}, "rows", responds=True, y=y, text={"field": "text"}
        ),
        layer(
            {"type": "text", "align": "left", "dx": 5, "color": MUTED},
            "rows",
            x=x,
            y=y,
            text={"field": "part"},
        ),
    ]
    return Chart(layers, {"rows": rows}, name=name, height=75 + 25 * max(len(rows), 1))


def _part_used(used: float, available: float) -> str:
    """Rounding never turns a little into none, or nearly all into all."""
    if not 0 < used < available:
        return "Used up" if used else ""
    return "Under 1% used" if used / available < 0.01 else f"{min(used / available, 0.99):.0%} used"


_LOSSES: dict[Literal["loss", "marked_loss", "loss_as_bid"], tuple[str, str]] = {
    "loss": ("On what is sold", ACCENT),
    "marked_loss": ("Rest at its mark", WARNING),
    "loss_as_bid": ("Rest at the price just bid", BAD),
}


def _fill_row(point: LossPoint, currency: str, lot_currency: str, link: str) -> dict[str, object]:
    losses = {name: loss for name in _LOSSES if (loss := point[name]) is not None}
    tip = charts.tip(
        f"Sell {money.format_percent(point['fill'])}",
        f"Price: {money.format_money(point['price'], lot_currency)}" if point["price"] else "",
        *(
            f"Loss, {_LOSSES[name][0].lower()}: {money.format_money(loss, currency)}"
            for name, loss in losses.items()
        ),
        link and "Select it to try this fill.",
    )
    row: dict[str, object] = {
        "fill": to_float(point["fill"]),
        "tip": tip,
        "href": link and link + point["fill"],
    }
    kinds = {f"{name}_kind": _LOSSES[name][0] for name in losses}
    return row | kinds | {name: to_float(loss) for name, loss in losses.items()}


def fill_chart(
    curve: LossCurve, currency: str, *, sold: str, lot_currency: str = "", link: str = ""
) -> Chart:
    """The auction's loss at every fill of one lot. A fill after `link` is the address that tries it."""
    supplied = [point for point in curve["points"] if point["supplied"]]
    losses = [(name, to_float(loss)) for name in _LOSSES for point in supplied if (loss := point[name])]
    domain = _padded([loss for _, loss in losses])
    ends = [
        (f"{_SHORT_LABELS.get(each['key'], each['label'])} used up", to_float(each["runs_out_at"]), MUTED)
        for each in curve["layers"]
    ]
    levels = [level for level in ends if domain[0] <= level[1] <= domain[1]]
    levels += [level for level in ends if level[1] > domain[1]][:1]
    x = _number_encoding("fill", (0, 100), charts.percent_axis("Part of the lot that is sold"))
    y = _number_encoding("y", domain, charts.amount_axis(f"The auction's loss ({currency})"))
    present = {field: kind for field, kind in _LOSSES.items() if field in dict(losses)}
    key = _colour_encoding(dict(present.values()))
    rows = {point["fill"]: _fill_row(point, currency, lot_currency or currency, link) for point in supplied}
    data: _Data = {"points": list(rows.values()), "now": [rows[sold]] if sold in rows else []}
    layers = _level_layers(y)
    for field in present:
        colour = key | {"field": f"{field}_kind"}
        line = {"type": "line", "strokeWidth": 2, "strokeDash": [5, 2] if field == "loss_as_bid" else []}
        dot, height = {"type": "point", "filled": True, "size": 80}, y | {"field": field}
        layers += [
            layer(line, "points", x=x, y=height, color=colour),
            layer(dot | {"opacity": 1}, "now", x=x, y=height, color=colour),
            layer(dot | {"opacity": 0, "size": 40}, "points", responds=True, x=x, y=height, color=colour),
        ]
    name = "The loss at every fill of this lot, and where each layer runs out."
    return Chart(layers, data | {"levels": _space_labels(levels, domain)}, name=name, height=240)
