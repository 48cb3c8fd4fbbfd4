"""One look for every chart, and the step from Altair to SVG. Floats exist only here, to place marks.

The colours are the light theme's, so the SVG stands alone in a PDF. In a page the stylesheet finds each one
by its value and swaps it for the reader's theme. The libraries are slow to import, so that waits for a chart.
"""

import hashlib
import json
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import lru_cache
from html import escape
from typing import TYPE_CHECKING, Any

from dmsite.documents import chart_process
from dmsite.money import Exact

if TYPE_CHECKING:
    import altair

INK, MUTED, LINE, EDGE = "#171c26", "#566072", "#dfe3e9", "#7d8797"
ACCENT, GOOD, WARNING, BAD = "#2353b8", "#14663a", "#7d4d00", "#ae2118"
WIDTH = 600

# 1.5bn, 20m, 300k: an axis is for the eye, and the table beside it has the figures.
_SHORT_AMOUNT = "replace(replace(format(datum.value, '~s'), 'G', 'bn'), 'M', 'm')"
_TEXT = {"labelColor": MUTED, "titleColor": MUTED, "labelFontSize": 11, "titleFontSize": 11}
_THEME = {
    "font": "Liberation Sans, Arial, Helvetica, sans-serif",
    "aria": False,
    "background": "transparent",
    "view": {"stroke": None},
    "axis": _TEXT | {"titleFontWeight": 400, "gridColor": LINE, "domainColor": EDGE, "tickColor": EDGE},
    "legend": _TEXT | {"orient": "top", "title": None, "labelLimit": 260, "offset": 8},
    "text": {"fontSize": 11, "color": INK},
}
_NOT_DRAWN = (
    f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="30" viewBox="0 0 {WIDTH} 30">'
    f'<text y="20" font-size="13" fill="{MUTED}">The server could not draw this chart.</text></svg>'
)
_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def to_float(value: Exact | str) -> float:
    return float(Decimal(value) if isinstance(value, str) else value)


def amount_axis(title: str | None) -> dict[str, Any]:
    short = f"abs(datum.value) < 1000 ? format(datum.value, '~f') : {_SHORT_AMOUNT}"
    return {"title": title, "labelExpr": short, "tickCount": 6}


def percent_axis(title: str) -> dict[str, Any]:
    return {"title": title, "labelExpr": "datum.value + '%'", "tickCount": 6, "grid": False}


def clean_label(text: str, most: int = 34) -> str:
    """A user's text, fit to be drawn."""
    text = _NOT_IN_XML.sub(" ", text)
    return text if len(text) <= most else f"{text[: most - 1]}…"


def layer(mark: Mapping[str, Any], data: str, **encoding: Any) -> "altair.Chart":
    """One layer of a chart, in Vega-Lite's words, over the rows that `svg` is given under that name."""
    import altair

    chart = altair.Chart(altair.NamedData(data))
    # Set afterwards, because checking them against the schema would take longer than drawing them.
    chart.mark, chart.encoding = dict(mark), encoding
    return chart


def render_svg(
    layers: Sequence["altair.Chart"],
    data: Mapping[str, Sequence[Mapping[str, Any]]],
    *,
    name: str,
    width: int = WIDTH,
    height: int = 270,
    is_secret: bool = False,
) -> str:
    """The layers as one SVG, with `name` for those who cannot see it."""
    drawn = [each.to_dict(validate=False, context={"top_level": False}) for each in layers]
    size = {"width": width, "height": height, "autosize": {"type": "fit", "contains": "padding"}}
    spec = json.dumps({"layer": drawn, "datasets": data, "config": _THEME} | size)
    named = f'<svg role="img" aria-label="{escape(clean_label(name, 400))}" '
    # Sealed bids are kept in no cache.
    draw = _render_spec.__wrapped__ if is_secret else _render_spec
    try:
        picture = draw(spec)
    except chart_process.NotDrawn:
        picture = _NOT_DRAWN
    return picture.replace("<svg ", named, 1)


@lru_cache(maxsize=64)
def _render_spec(spec: str) -> str:
    picture = chart_process.draw(spec)
    # Ids must differ between the charts of one page, and the content security policy allows no style.
    own = hashlib.sha256(spec.encode()).hexdigest()[:8]

    def fixed(tag: re.Match[str]) -> str:
        return re.sub(
            r'(id="|url\(#)clip',
            rf"\1clip{own}-",
            re.sub(r' (style|role|aria-roledescription)="[^"]*"', "", tag[0]),
        )

    return re.sub(r"<[^>]+>", fixed, picture)


def warm_up() -> None:
    render_svg([layer({"type": "point"}, "rows")], {"rows": [{}]}, name="")
