"""The first page of a default's report, for a board."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise

from dmsite import money
from dmsite.db import clock
from dmsite.documents import charts
from dmsite.documents.charts import ACCENT, LINE, WARNING, Chart, layer, to_float
from waterfall.reports.whole_default import tables
from waterfall.reports.whole_default.data import DefaultRecord

_ROW_HEIGHT, _AXES_HEIGHT = 28, 70


def _money(record: DefaultRecord, amount: Decimal) -> str:
    return money.format_money(amount, record.default.currency)


def lead(record: DefaultRecord) -> str:
    standing, name = record.standing, record.default.defaulter_name
    so_far = "" if record.concluded_at else " so far"
    if standing.loss < 0:
        return f"The default of {name} has made a gain of {_money(record, money.negated(standing.loss))}{so_far}."
    sentences = [f"The default of {name} has cost {_money(record, standing.loss)}{so_far}."]
    if used := [each.name for each in record.layers if each.charged]:
        sentences.append(f"The last layer that it has reached is the {used[-1].lower()}.")
    if standing.uncovered:
        sentences.append(f"{_money(record, standing.uncovered)} is not covered.")
    elif standing.loss and standing.charged >= standing.loss:
        sentences.append("All of it is covered.")
    return " ".join(sentences)


def key_figures(record: DefaultRecord) -> list[tuple[str, Decimal]]:
    standing = record.standing
    figures = [("Loss", standing.loss), ("Charged", standing.charged), ("Not covered", standing.uncovered)]
    # Until all is sold, a surplus would mislead.
    if record.outlook and record.outlook.has_unsold:
        return [*figures, ("Loss with the rest sold", record.outlook.projected.loss)]
    return [
        *figures,
        ("The estate's surplus" if record.concluded_at else "Estate's surplus so far", standing.surplus),
    ]


def position(record: DefaultRecord) -> Iterator[str]:
    """Where the default stands, and what is still to happen."""
    standing, outlook = record.standing, record.outlook
    ended = (
        f"concluded on {clock.format_time(record.concluded_at)}"
        if record.concluded_at
        else "is not concluded"
    )
    yield f"It was declared on {clock.format_time(record.default.declared_at)}, and {ended}."
    released = len({row.auction_id for row in record.results})
    counts = [
        f"{_count(released, 'auction')} released",
        f"{_count(len(record.statements), 'later statement')}",
    ]
    if abandoned := len(record.auctions) - released:
        counts.insert(1, f"{abandoned:,} abandoned")
    yield f"It has had {', '.join(counts[:-1])} and {counts[-1]}."
    if outlook and outlook.has_unsold:
        after = outlook.projected
        reach = f", and would reach the {after.layer.lower()}" if after.layer else ""
        gap = f", with {_money(record, after.uncovered)} not covered" if after.uncovered else ""
        unvalued = (
            f" {_count(outlook.unvalued, 'position')} with no value counted as nothing."
            if outlook.unvalued
            else ""
        )
        yield (
            f"Some of the portfolio is unsold. If it sold at its latest value, the loss would be "
            f"{_money(record, after.loss)}{reach}{gap}.{unvalued}"
        )
    if standing.has_uncharged:
        yield f"The loss includes {_money(record, standing.uncharged)} of costs, less gains, that are not charged yet."
    if standing.needs_correction:
        yield "An earlier release charged a resource twice, or did not return a gain. A statement must put that right."
    yield from _owed(record)


def _owed(record: DefaultRecord) -> Iterator[str]:
    owed = list(tables.still_owed(record))
    funds = [each.amount for each in owed if each.charge.resource != "assessment"]
    if amount := money.total(funds):
        yield (
            f"{_money(record, amount)} is still to be replenished in the resources that it used, "
            "counting what any other default took from them."
        )
    elif funds:
        yield "The resources that it used have been replenished."
    if amount := money.total(each.amount for each in owed if each.charge.resource == "assessment"):
        yield f"{_money(record, amount)} of its assessments is still to be paid."
    if amount := money.total(each.debt.overdue for each in owed if each.debt):
        yield f"{_money(record, amount)} of what is owed is overdue."


def _count(number: int, noun: str) -> str:
    return f"{f'{number:,}' if number else 'no'} {noun}{'' if number == 1 else 's'}"


def layers_chart(record: DefaultRecord) -> Chart:
    kinds = {"Charged": ACCENT, "Still to be charged, at the latest values": WARNING, "Still available": LINE}
    bars, labels = [], []
    for each in record.layers:
        size = money.total([each.charged, each.left])
        edges = map(to_float, (Decimal(0), each.charged, money.total([each.charged, each.to_come]), size))
        bars += [
            {"layer": each.name, "kind": kind, "from": start, "to": end}
            for kind, (start, end) in zip(kinds, pairwise(edges), strict=True)
            if end > start
        ]
        used = f"{money.pro_rata(100, each.charged, size, 1)}% used" if each.left else "Used up"
        labels += [{"layer": each.name, "from": to_float(size), "text": used}] if each.charged else []
    shown = {kind: colour for kind, colour in kinds.items() if any(bar["kind"] == kind for bar in bars)}
    order = {"domain": [each.name for each in record.layers]}
    y = {"field": "layer", "type": "nominal", "scale": order, "axis": {"title": None, "labelLimit": 260}}
    axis = charts.amount_axis(record.default.currency) | {"tickCount": 4}
    x = {"field": "from", "type": "quantitative", "axis": axis}
    colour = {"field": "kind", "type": "nominal", "scale": {"domain": [*shown], "range": [*shown.values()]}}
    layers = [
        layer({"type": "bar", "height": {"band": 0.7}}, "bars", y=y, x=x, x2={"field": "to"}, color=colour),
        layer({"type": "text", "align": "left", "dx": 5}, "labels", y=y, x=x, text={"field": "text"}),
    ]
    name = "Each layer of the waterfall in turn: what this default has charged, and what is still available."
    height = _AXES_HEIGHT + _ROW_HEIGHT * len(record.layers)
    return Chart(layers, {"bars": bars, "labels": labels}, name=name, height=height)


def references(record: DefaultRecord) -> list[tuple[str, str]]:
    return [
        ("Figures as of", clock.format_time(record.at, seconds=True)),
        ("Auction terms", record.default.rulebook.name),
        ("Audit log entry", str(record.head.number)),
        ("Hash of that entry", record.head.hash),
    ]
