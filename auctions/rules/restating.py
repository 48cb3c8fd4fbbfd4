"""What a file of positions changes. Each of its lines is a trade: one that is held already, or a new one."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from auctions.rules.holdings import amount_of_part, shared_amount, shared_units
from dmsite import money

MOVABLE, ON_OFFER, GONE = "movable", "on offer", "gone"
_LABELS = ("description", "group", "offset_set")


class Entry(NamedTuple):
    """A line of a file, or a position that is held."""

    contract: str
    currency: str
    quantity: int
    margin: Decimal | None
    mark: Decimal | None
    hedge: bool
    description: str
    group: str
    offset_set: str
    extras: dict[str, str]
    terms: dict[str, str]
    account: str
    side: str
    notional: bool
    value: Decimal | None
    value_currency: str
    margin_currency: str
    pk: int | None
    """A line has one if it comes from our own export."""
    trade: int = 0
    lot: int | None = None
    unsold_from: int | None = None
    standing: str = MOVABLE
    row_number: int = 0


Trade = list[Entry]
Pair = tuple[Entry, Trade]


@dataclass(slots=True)
class Plan:
    added: list[Entry] = field(default_factory=list)
    changed: list[tuple[int, Entry, Entry]] = field(default_factory=list)
    """The file's row, the position now, and as it will be. One that comes to 0 is removed."""
    unchanged: int = 0
    fixed: list[Entry] = field(default_factory=list)
    """Lines that differ from what has been announced or sold, which stays as it is."""
    absent: int = 0


def plan_for(lines: Sequence[Entry], columns: Collection[str], held: Sequence[Entry], *, seen: bool) -> Plan:
    """`columns` are those that the file has. `seen` says that it has been imported before."""
    trades = _grouped(held, lambda row: (row.trade, row.contract, row.currency, row.hedge))
    if _is_download_of_a_slice(lines, held):
        return Plan(unchanged=len(lines))
    plan, matched = Plan(), set()
    for line, rows in _pairs(lines, list(trades.values()), knows_hedges="hedge" in columns):
        matched |= {row.trade for row in rows}
        if not rows and line.quantity:
            plan.added.append(line)
        elif not rows or (seen and any(row.standing != MOVABLE for row in rows)):
            plan.unchanged += 1
        else:
            _restate(plan, line, rows, columns)
    plan.added.sort(key=lambda line: line.row_number)
    plan.changed.sort(key=lambda change: change[0])
    plan.absent = len({row.trade for row in held if row.standing != GONE} - matched)
    return plan


def further_plan(lines: Sequence[Entry], *, seen: bool) -> Plan:
    added = [] if seen else [line for line in lines if line.quantity]
    return Plan(added=added, unchanged=len(lines) - len(added))


def _is_download_of_a_slice(lines: Sequence[Entry], held: Sequence[Entry]) -> bool:
    """A lot's own download says nothing of the parts of its positions that are elsewhere."""
    stated = [line[:5] for line in lines]
    lots = _grouped((row for row in held if row.lot), lambda row: row.lot)
    for lot, rows in lots.items():
        if len(rows) == len(lines) and [row[:5] for row in rows] == stated:
            own = {(row.trade, row.unsold_from) for row in rows}
            return any(row.lot != lot and (row.trade, row.unsold_from) in own for row in held)
    return False


def _pairs(lines: Sequence[Entry], trades: list[Trade], *, knows_hedges: bool) -> Iterator[Pair]:
    rows = {row.pk: (row, trade) for trade in trades for row in trade}
    unnamed, named = [], set()
    for line in lines:
        row, trade = rows.pop(line.pk, (None, []))
        if row and (row.contract, row.currency) == (line.contract, line.currency):
            named.add(row.trade)
            # It may have been split since the export.
            is_whole = line.quantity != row.quantity and line.quantity in (_entered(trade), _left(trade))
            yield line, trade if is_whole else [row]
        else:
            unnamed.append(line)
    held = _grouped((trade for trade in trades if trade[0].trade not in named), lambda trade: _key(trade[0]))
    for key, alike in _grouped(unnamed, _key).items():
        found = held.get(key) or ([] if knows_hedges else held.get((*key[:2], True), []))
        yield from _pair_up(alike, found)


def _pair_up(lines: list[Entry], trades: list[Trade]) -> Iterator[Pair]:
    """Lines and trades in one contract: the most alike first, and the rest in their order."""
    if len(lines) > 1 or len(trades) > 1:
        is_alone = len(lines) == 1
        for of_line, of_trade in _LIKENESSES:
            waiting, rest = _grouped(reversed(trades), of_trade), []
            for line in lines:
                if (key := of_line(line)) is not None and waiting.get(key):
                    yield line, waiting[key].pop()
                else:
                    rest.append(line)
            lines = rest
            trades = sorted((trade for some in waiting.values() for trade in some), key=lambda t: t[0].trade)
        if is_alone:
            trades = [[row for trade in trades for row in trade]]
    for at, line in enumerate(lines):
        yield line, trades[at] if at < len(trades) else []


def _restate(plan: Plan, line: Entry, rows: Trade, columns: Collection[str]) -> None:
    movable = [row for row in rows if row.standing == MOVABLE]
    left = [row for row in rows if row.standing != GONE]
    entered = [row for row in rows if not row.unsold_from]
    # A file from before a sale still has the whole position. Any other gives what is held today.
    meant = next(
        (some for some in (left, entered or rows) if some and _quantity(some) == line.quantity), None
    )
    on_offer = _quantity(left) - _quantity(movable)
    if not movable or (not meant and (line.quantity - on_offer) * on_offer < 0):
        if meant and not _differs(line, meant, columns):
            plan.unchanged += 1
        else:
            plan.fixed.append(line)
        return
    quantities = [row.quantity for row in movable]
    if not meant:
        quantities = shared_units(line.quantity - on_offer, quantities)
    margins = _margins(line, movable, quantities, meant, "margin" in columns)
    is_netted = len({row.trade for row in rows}) > 1
    stated = {
        name: getattr(line, name) for name in ("mark", *(() if is_netted else _LABELS)) if name in columns
    }
    before = len(plan.changed)
    for row, quantity, margin in zip(movable, quantities, margins, strict=True):
        extras = row.extras if is_netted else row.extras | line.extras
        hedge = line.hedge if "hedge" in columns else row.hedge
        if (
            new := row._replace(quantity=quantity, margin=margin, extras=extras, hedge=hedge, **stated)
        ) != row:
            plan.changed.append((line.row_number, row, new))
    plan.unchanged += len(plan.changed) == before


def _margins(
    line: Entry, movable: Trade, quantities: list[int], meant: Trade | None, is_given: bool
) -> Sequence[Decimal | None]:
    if meant and (not is_given or _margin(meant) == line.margin):
        return [row.margin for row in movable]
    if not is_given:
        return shared_amount(_margin(movable), line.currency, quantities)
    if sum(quantities) == line.quantity:
        return shared_amount(line.margin, line.currency, quantities)
    return [amount_of_part(line.margin, line.currency, part, line.quantity) for part in quantities]


def _differs(line: Entry, rows: Trade, columns: Collection[str]) -> bool:
    return ("margin" in columns and line.margin != _margin(rows)) or (
        "mark" in columns and any(line.mark != row.mark for row in rows)
    )


def _key(entry: Entry) -> tuple[str, str, bool]:
    return entry.contract, entry.currency, entry.hedge


def _labels(entry: Entry) -> Hashable:
    return entry.description, entry.group, entry.offset_set, _extras(entry)


def _extras(entry: Entry) -> Hashable:
    return frozenset(entry.extras.items()) or None


def _quantity(rows: Iterable[Entry]) -> int:
    return sum(row.quantity for row in rows)


def _entered(trade: Trade) -> int:
    return _quantity(row for row in trade if not row.unsold_from)


def _left(trade: Trade) -> int:
    return _quantity(row for row in trade if row.standing != GONE)


def _margin(rows: Trade) -> Decimal | None:
    margins = [row.margin for row in rows if row.margin is not None]
    return money.total(margins) if margins else None


def _grouped(items: Iterable[Any], key: Callable[[Any], Any]) -> dict[Any, list[Any]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


_LIKENESSES: list[tuple[Callable[[Entry], Hashable], Callable[[Trade], Hashable]]] = [
    (
        lambda line: (line.quantity, line.margin, line.mark, _labels(line)),
        lambda trade: (_entered(trade), _margin(trade), trade[0].mark, _labels(trade[0])),
    ),
    (lambda line: (line.quantity, _labels(line)), lambda trade: (_entered(trade), _labels(trade[0]))),
    (lambda line: line.quantity, _entered),
    (lambda line: line.quantity, _left),
    (_extras, lambda trade: _extras(trade[0])),
]
