"""The monitor's picture of submissions over time."""

import json
from collections.abc import Sequence

from django.utils import timezone

from auctions.setup.queries.monitor import Period
from dmsite.db.clock import format_time
from dmsite.documents import charts
from dmsite.documents.charts import ACCENT, EDGE, MUTED, Chart, ChartTable, layer

_FIRMS, _SUBMISSIONS = "Firms that have submitted", "Submissions"
_KINDS = {_FIRMS: ACCENT, _SUBMISSIONS: EDGE}


def submissions_chart(periods: Sequence[Period], parties: int) -> Chart:
    begun = [period for period in periods if period.has_begun]
    rows = [
        {
            "from": at + 0.1,
            "to": at + 0.9,
            "middle": at + 0.5,
            "submissions": period.submissions,
            "firms": period.firms,
            "line": _FIRMS,
            "bar": _SUBMISSIONS,
            "tip": charts.tip(
                f"From {format_time(period.start)}",
                f"Submissions: {period.submissions:,}",
                f"Firms that have submitted: {period.firms:,} of {parties:,}",
            ),
        }
        for at, period in enumerate(begun)
    ]
    x = {
        "type": "quantitative",
        "scale": {"domain": [0, len(periods)], "nice": False},
        "axis": _time_axis(periods),
    }
    y = {"type": "quantitative", "axis": {"title": None, "tickMinStep": 1, "tickCount": 5, "format": ",d"}}
    key = {"type": "nominal", "scale": {"domain": list(_KINDS), "range": list(_KINDS.values())}}
    firms, submissions = (
        key | {"field": field, "legend": {"symbolType": "square"}} for field in ("line", "bar")
    )
    line = {"x": x | {"field": "middle"}, "y": y | {"field": "firms"}, "color": firms}
    bars = {
        "x": x | {"field": "from"},
        "x2": {"field": "to"},
        "y": y | {"field": "submissions"},
        "y2": {"datum": 0},
    }
    label = {
        "type": "text",
        "text": f"All {parties:,} firms",
        "align": "left",
        "x": 4,
        "dy": 9,
        "color": MUTED,
    }
    layers = [
        layer({"type": "rule", "strokeDash": [5, 3], "color": MUTED}, "all", y=y | {"field": "firms"}),
        layer(label, "all", y=y | {"field": "firms"}),
        layer({"type": "rect"}, "periods", responds=True, color=submissions, **bars),
        layer({"type": "line", "strokeWidth": 2}, "periods", responds=False, **line),
        layer({"type": "point", "filled": True, "opacity": 1}, "periods", responds=True, **line),
    ]
    table = ChartTable(
        ["From", _SUBMISSIONS, _FIRMS],
        [[format_time(period.start), f"{period.submissions:,}", f"{period.firms:,}"] for period in begun],
    )
    name = f"Submissions over time. {begun[-1].firms:,} of {parties:,} firms have submitted."
    return Chart(layers, {"periods": rows, "all": [{"firms": parties}]}, name=name, height=250, table=table)


def _time_axis(periods: Sequence[Period]) -> dict[str, object]:
    """Labelled here, in the clearing house's zone, so that the browser's zone does not matter."""
    times = [timezone.localtime(each) for each in (*(period.start for period in periods), periods[-1].end)]
    pattern = "%H:%M" if times[0].date() == times[-1].date() else "%d %b %H:%M"
    return {
        "title": f"From the opening to the close ({times[-1]:%Z})",
        "labelExpr": f"{json.dumps([time.strftime(pattern) for time in times])}[datum.value]",
        "values": list(range(0, len(times), max(len(periods) // 6, 1))),
        "grid": False,
    }
