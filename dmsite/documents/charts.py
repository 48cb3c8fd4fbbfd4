"""One look for every chart. A `Chart` is a Vega-Lite specification, which a browser draws for a page
(`{% chart %}`, static/charts.js) and `pdf.chart` puts in a PDF. Floats exist only here, to place marks.

The colours are the light theme's, so the SVG stands alone in a PDF. In a page the stylesheet finds each one
by its value and swaps it for the reader's theme. The libraries are slow to import, so that waits for a chart.
"""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from dmsite.money import Exact

if TYPE_CHECKING:
    import altair

INK, MUTED, LINE, EDGE = "#171c26", "#566072", "#dfe3e9", "#7d8797"
ACCENT, GOOD, WARNING, BAD = "#2353b8", "#14663a", "#7d4d00", "#ae2118"
WIDTH = 600

# 1.5bn, 20m, 300k: an axis is for the eye, and the table beside it has the figures.
_SHORT_AMOUNT = "replace(replace(format(datum.value, '~s'), 'G', 'bn'), 'M', 'm')"
_TEXT = {"aria": False, "labelColor": MUTED, "titleColor": MUTED, "labelFontSize": 11, "titleFontSize": 11}
_THEME = {
    "font": "Liberation Sans, Arial, Helvetica, sans-serif",
    "background": "transparent",
    "view": {"stroke": None},
    "axis": _TEXT | {"titleFontWeight": 400, "gridColor": LINE, "domainColor": EDGE, "tickColor": EDGE},
    "legend": _TEXT | {"orient": "top", "title": None, "labelLimit": 260, "offset": 8},
    "text": {"fontSize": 11, "color": INK},
}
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


def tip(title: str, *lines: str) -> str:
    """What a mark says when it is pointed at. Give the figures exactly, as text."""
    return "\n".join(_NOT_IN_XML.sub(" ", line) for line in (title, *lines) if line)


def layer(mark: Mapping[str, Any], data: str, *, responds: bool = False, **encoding: Any) -> "altair.Chart":
    """One layer of a chart, in Vega-Lite's words, over the rows that the chart has under that name.

    If it `responds`, each row with a `tip` answers the pointer and the arrow keys, and a row with an `href`
    follows that link. A line or an area is one mark for many rows, so lay points over it to respond.
    """
    import altair

    chart = altair.Chart(altair.NamedData(data))
    if responds:
        # The browser finds a mark's row by this description.
        encoding["description"] = {"field": "_row", "type": "nominal"}
    # Set afterwards, because checking them against the schema would take longer than drawing them.
    chart.mark, chart.encoding = {**mark, "aria": responds}, encoding
    return chart


@dataclass(frozen=True)
class ChartTable:
    """A chart's figures as text. The first column names each row, and the others are aligned as figures."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Chart:
    """All of `data` reaches the browser, so it must hold nothing that the reader may not see."""

    layers: Sequence["altair.Chart"]
    data: Mapping[str, Sequence[Mapping[str, object]]]
    name: str
    """For those who cannot see it."""
    height: int = 270
    table: ChartTable | None = None
    """Leave it out only if the page has the same figures in a table of its own."""

    def spec_json(self) -> str:
        layers = [each.to_dict(validate=False, context={"top_level": False}) for each in self.layers]
        datasets = {
            name: [{**row, "_row": f"{name}/{at}"} if "tip" in row else row for at, row in enumerate(rows)]
            for name, rows in self.data.items()
        }
        size = {"width": WIDTH, "height": self.height, "autosize": {"type": "fit", "contains": "padding"}}
        spec = {"layer": layers, "datasets": datasets, "config": _THEME} | size
        return json.dumps(spec, separators=(",", ":"))


def warm_up() -> None:
    Chart([layer({"type": "point"}, "rows")], {"rows": []}, name="").spec_json()
