import json
from decimal import Decimal
from types import SimpleNamespace
from xml.etree import ElementTree

import altair
import pytest
from django.template import Context, Template

from dmsite.documents.chart_process import draw
from waterfall import rules
from waterfall.results import charts
from waterfall.results.queries.visibility import VisibleResult


def outcome_of(prices, size="10"):
    case = {
        "format": 1,
        "rulebook": "iceu-2020",
        "currency": "USD",
        "members": [{"id": f"M{at}", "fund": "100", "margin": {"g": "1"}} for at in range(0, len(prices), 5)],
        "lots": [{"id": "1", "margin": "1000", "group": "g"}],
        "bids": [
            {"id": f"b{at}", "bidder": f"M{at - at % 5}", "lot": "1", "size": size, "price": str(price)}
            for at, price in enumerate(prices)
        ],
    }
    return VisibleResult(case, rules.replay(case), shows_bidders=True)


def book_chart(outcome, **limits):
    return charts.book_chart(outcome.result["lots"]["1"], outcome.books["1"], limits=limits)


def texts(chart):
    svg = draw(chart.spec_json())
    return [each.text or "" for each in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


def test_one_wild_bid_does_not_flatten_the_curve():
    outcome = outcome_of([*range(-10_000_000, -22_000_000, -1_000_000), -9_000_000_000])
    labels = texts(book_chart(outcome, reserve_price="-20000000"))
    assert {"−10m", "−20m", "Clearing price", "Reserve price"} <= set(labels)
    assert not [label for label in labels if label.endswith("bn")]


def test_two_thousand_bids_make_a_small_picture():
    chart = book_chart(outcome_of(range(-1000, -3000, -1), size="0.1"))
    assert chart.name.startswith("Bid curve: 2,000 bids")
    assert len(chart.spec_json()) < 120_000


def test_a_name_stays_text_and_no_style_is_inline():
    name = '<b id="clip" style="x">&\x01'
    chart = charts.payers_chart([SimpleNamespace(name=name, charged=Decimal(1), available=Decimal(2))], "USD")
    assert name[:-1] in texts(chart)
    page = Template('{% chart chart "key" %}').render(Context({"chart": chart}))
    assert "<b " not in page
    assert 'style="' not in page


@pytest.mark.parametrize("prices", [[], [-5] * 12])
def test_every_chart_is_valid_vega_lite_with_or_without_bids(prices):
    outcome = outcome_of(prices) if prices else outcome_of([-5], size="101")
    curve = rules.loss_by_fill(outcome.case, "1", {"1": Decimal(-4)})
    for chart in (
        book_chart(outcome),
        charts.waterfall_chart(outcome.result),
        charts.fill_chart(curve, "USD", sold="0"),
    ):
        assert "NaN" not in draw(chart.spec_json())
        altair.LayerChart.validate(json.loads(chart.spec_json()))
