"""The waterfall as a picture: each layer starts where the one above it ends. It computes no amounts."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from dmsite import money
from dmsite.documents import charts
from dmsite.documents.charts import (
    ACCENT,
    BAD,
    EDGE,
    GOOD,
    INK,
    LINE,
    MUTED,
    WARNING,
    Chart,
    ChartTable,
    layer,
)
from dmsite.headlines import format_headline
from waterfall.dashboard.queries.ledgers import LedgerOverview
from waterfall.dashboard.queries.outlook import DefaultOutlook, Layer

_ROW_PIXELS, _FRAME_PIXELS = 33, 62
_Shade = tuple[str, float]
"""A colour and its opacity."""
_USED, _AT_RISK, _LEFT = (BAD, 1.0), (WARNING, 0.65), (GOOD, 0.4)


class _Bar(NamedTuple):
    name: str
    parts: Sequence[Decimal]
    """One for each kind. The last is what is left."""
    href: str
    note: str = ""


def house_waterfall(ledger: LedgerOverview, link: Callable[[str], str]) -> Chart:
    kinds = {"Used": _USED, "Due back": (ACCENT, 1.0), "At risk": _AT_RISK, "Still there": _LEFT}
    bars = [
        _Bar(each.name, (each.used, each.due, each.at_risk, each.left), link(each.key))
        for each in ledger.layers
    ]
    return _cascade(bars, kinds, ledger.currency, f"The waterfall in {ledger.currency}", has_table=True)


def default_waterfall(outlook: DefaultOutlook, link: Callable[[str], str] | None = None) -> Chart:
    """`link` gives the address that shows who is in a layer. It has no table, as the page has one of layers."""
    default = outlook.standing.default
    return layers_waterfall(
        outlook.layers, default.currency, "This default's waterfall", link, has_table=False
    )


def layers_waterfall(
    layers: Sequence[Layer], currency: str, name: str, link: Callable[[str], str] | None, *, has_table: bool
) -> Chart:
    kinds = {"Gone elsewhere": (EDGE, 0.7), "Charged": _USED, "At risk": _AT_RISK, "Still there": _LEFT}
    bars = [
        _Bar(
            each.name,
            (each.elsewhere, each.kept, each.at_risk, each.left),
            link(each.key) if link else "",
            "" if each.price is None else f"Runs out if a buyer {money.format_payment(each.price, currency)}",
        )
        for each in layers
    ]
    return _cascade(bars, kinds, currency, name, has_table=has_table)


def _cascade(
    bars: Sequence[_Bar], kinds: Mapping[str, _Shade], currency: str, name: str, *, has_table: bool
) -> Chart:
    rows: list[dict[str, object]] = []
    segments: list[dict[str, object]] = []
    reach = 0.0
    for at, bar in enumerate(bars):
        for kind, amount in zip(kinds, bar.parts, strict=True):
            if amount:
                start, reach = reach, reach + charts.to_float(amount)
                segments.append({"at": at, "kind": kind, "from": start, "to": reach})
        rows.append(_row(at, bar, list(kinds), currency))

    shown = {kind: shade for kind, shade in kinds.items() if any(each["kind"] == kind for each in segments)}
    by_kind, scale = {"field": "kind", "type": "ordinal"}, {"type": "ordinal", "domain": list(shown)}
    legend = {"symbolType": "square", "columnPadding": 8, "offset": 6}
    colour = by_kind | {"scale": scale | {"range": [each for each, _ in shown.values()]}, "legend": legend}
    opacity = by_kind | {"scale": scale | {"range": [each for _, each in shown.values()]}}
    y = {"field": "at", "type": "ordinal", "axis": None, "scale": {"padding": 0}}
    axis = charts.amount_axis(None) | {"grid": False, "labelFlush": True, "tickCount": 5}
    x = {
        "field": "from",
        "type": "quantitative",
        "axis": axis,
        "scale": {"domain": [0, reach or 1], "nice": False},
    }
    left, right = {"value": 0}, {"value": "width"}
    strip, words = (
        {"type": "bar", "strokeWidth": 1, "height": 12, "yOffset": 8},
        {"type": "text", "dy": -7, "fontSize": 12},
    )
    layers = [
        layer(strip | {"color": LINE, "opacity": 0.3}, "rows", x=left, x2=right, y=y),
        # The outline keeps a thin layer in sight.
        layer(
            strip,
            "segments",
            x=x,
            x2={"field": "to"},
            y=y,
            fill=colour,
            stroke=colour | {"legend": None},
            opacity=opacity,
        ),
        layer(words | {"align": "left", "color": INK}, "rows", x=left, y=y, text={"field": "name"}),
        layer(words | {"align": "right", "color": MUTED}, "rows", x=right, y=y, text={"field": "left"}),
        layer({"type": "bar", "color": LINE, "fillOpacity": 0}, "rows", responds=True, x=left, x2=right, y=y),
    ]
    table = ChartTable(
        [f"Layer ({currency})", *kinds],
        [[bar.name, *(money.format_amount(amount, currency) for amount in bar.parts)] for bar in bars],
    )
    height = _ROW_PIXELS * len(bars) + _FRAME_PIXELS
    return Chart(layers, {"rows": rows, "segments": segments}, name, height, table if has_table else None)


def _row(at: int, bar: _Bar, kinds: Sequence[str], currency: str) -> dict[str, object]:
    figures = [
        f"{kind}: {money.format_money(amount, currency)}"
        for kind, amount in zip(kinds, bar.parts, strict=True)
        if amount
    ]
    left = f"{format_headline(bar.parts[-1])} left" if bar.parts[-1] else "none left"
    row: dict[str, object] = {"at": at, "name": bar.name, "left": left}
    row["tip"] = charts.tip(bar.name, *figures, bar.note)
    return row | ({"href": bar.href, "shows": "payers"} if bar.href else {})
