"""What a file of positions changes. Each of its lines is a trade: one that is held already, or a new one."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from auctions.rules.holdings import amount_of_part, apportion_amount, apportion_units, apportion_value
from auctions.rules.matching import (
    GONE,
    MOVABLE,
    ON_OFFER,
    FileColumns,
    PositionEntry,
    PositionMatcher,
    TradeMatch,
    TradeParts,
    group_by,
    sum_or_none,
    total_quantity,
)

__all__ = [
    "GONE",
    "MOVABLE",
    "ON_OFFER",
    "FileColumns",
    "PositionEntry",
    "PositionImportPlan",
    "plan_additions",
    "reconcile",
]

_LABELS = ("description", "group", "offset_set")


@dataclass(slots=True)
class PositionImportPlan:
    added: list[PositionEntry] = field(default_factory=list)
    changed: list[tuple[int, PositionEntry, PositionEntry]] = field(default_factory=list)
    """The file's row, the position now, and as it will be. One that comes to 0 is removed."""
    unchanged: int = 0
    fixed: list[PositionEntry] = field(default_factory=list)
    """Lines that differ from what has been announced or sold, which stays as it is."""
    absent: int = 0
    unclear: list[PositionEntry] = field(default_factory=list)
    """Lines that change a contract which several accounts hold, and name no account."""
    other_terms: int = 0
    """How many added lines have other columns of terms than the absent positions in their contract."""


def reconcile(
    lines: Sequence[PositionEntry], columns: FileColumns, held: Sequence[PositionEntry], *, seen: bool
) -> PositionImportPlan:
    """`seen` says that the file has been imported before."""
    if not held:
        return plan_additions(lines, seen=False)
    matcher = PositionMatcher(columns, held)
    if _is_download_of_a_slice(lines, held, matcher):
        return PositionImportPlan(unchanged=len(lines))
    plan, matched = PositionImportPlan(), set()
    for pair in matcher.pairs(lines):
        matched |= {row.trade for row in pair.rows}
        if not pair.rows and pair.line.quantity:
            plan.added.append(pair.line)
        elif not pair.rows or (seen and any(row.standing != MOVABLE for row in pair.rows)):
            plan.unchanged += 1
        elif pair.is_unclear:
            plan.unclear.append(pair.line)
        else:
            _reconcile_line(plan, pair, columns)
    plan.added.sort(key=lambda line: line.row_number)
    plan.changed.sort(key=lambda change: change[0])
    absent = [row for row in held if row.standing != GONE and row.trade not in matched]
    plan.absent = len({row.trade for row in absent})
    plan.other_terms = _with_other_terms(plan.added, absent)
    return plan


def plan_additions(lines: Sequence[PositionEntry], *, seen: bool) -> PositionImportPlan:
    added = [] if seen else [line for line in lines if line.quantity]
    return PositionImportPlan(added=added, unchanged=len(lines) - len(added))


def _with_other_terms(added: Sequence[PositionEntry], absent: Sequence[PositionEntry]) -> int:
    """They may be the same positions, in a file that has gained or lost a column."""
    shapes = {(row.contract, frozenset(row.terms)) for row in absent}
    contracts = {contract for contract, _ in shapes}
    return sum(
        line.contract in contracts and (line.contract, frozenset(line.terms)) not in shapes for line in added
    )


def _is_download_of_a_slice(
    lines: Sequence[PositionEntry], held: Sequence[PositionEntry], matcher: PositionMatcher
) -> bool:
    """A lot's own download says nothing of the parts of its positions that are elsewhere."""

    def is_same(line: PositionEntry, row: PositionEntry) -> bool:
        return (
            (line.quantity, line.margin, line.mark, line.value)
            == (row.quantity, row.margin, row.mark, row.value)
            and line.account in ("", matcher.account_of(row))
            and matcher.contract_of(line) == matcher.contract_of(row)
        )

    for lot, rows in group_by((row for row in held if row.lot), lambda row: row.lot).items():
        if len(rows) == len(lines) and all(map(is_same, lines, rows)):
            own = {(row.trade, row.unsold_from) for row in rows}
            return any(row.lot != lot and (row.trade, row.unsold_from) in own for row in held)
    return False


def _reconcile_line(plan: PositionImportPlan, pair: TradeMatch, columns: FileColumns) -> None:
    line, rows, fields = pair.line, pair.rows, columns.fields
    movable = [row for row in rows if row.standing == MOVABLE]
    left = [row for row in rows if row.standing != GONE]
    entered = [row for row in rows if not row.unsold_from]
    # A file from before a sale still has the whole position. Any other gives what is held today.
    meant = next(
        (some for some in (left, entered or rows) if some and total_quantity(some) == line.quantity), None
    )
    on_offer = total_quantity(left) - total_quantity(movable)
    if not movable or (not meant and (line.quantity - on_offer) * on_offer < 0):
        if meant and not _differs(line, meant, fields):
            plan.unchanged += 1
        else:
            plan.fixed.append(line)
        return
    quantities = [row.quantity for row in movable]
    if not meant:
        quantities = apportion_units(line.quantity - on_offer, quantities)
    margins = _margins(line, movable, quantities, meant, "margin" in fields)
    values = _values(line, movable, quantities, meant, _gives_values(fields))
    is_netted = len({row.trade for row in rows}) > 1
    names = [name for name in ("hedge", "account", *(() if is_netted else _LABELS)) if name in fields]
    names += ["mark", "value_currency"] if _gives_values(fields) else []
    names += ["margin_currency"] if "margin" in fields else []
    stated = {name: getattr(line, name) for name in names}
    before = len(plan.changed)
    for row, quantity, margin, value in zip(movable, quantities, margins, values, strict=True):
        terms, extras = _terms_and_extras(pair, row, columns, is_netted)
        new = row._replace(
            quantity=quantity,
            margin=margin,
            value=value,
            terms=terms,
            extras=extras,
            side=_side(line, row, quantity),
            notional=line.notional or row.notional,
            **stated,
        )
        if new != row:
            plan.changed.append((line.row_number, row, new))
    plan.unchanged += len(plan.changed) == before


def _terms_and_extras(
    pair: TradeMatch, row: PositionEntry, columns: FileColumns, is_netted: bool
) -> tuple[dict[str, str], dict[str, str]]:
    """The row's terms and private columns. A file decides which is which, but our own export does not."""
    line = pair.line
    terms = row.terms if pair.is_named else line.terms
    extras = row.terms | row.extras | line.terms | ({} if is_netted else line.extras)
    moved = {heading.casefold() for heading in (*terms, columns.account if line.account else "")}
    return terms, {heading: text for heading, text in extras.items() if heading.casefold() not in moved}


def _side(line: PositionEntry, row: PositionEntry, quantity: int) -> str:
    """Words for one sign are never left on the other."""
    return next((entry.side for entry in (line, row) if entry.side and entry.quantity * quantity > 0), "")


def _margins(
    line: PositionEntry, movable: TradeParts, quantities: list[int], meant: TradeParts | None, is_given: bool
) -> Sequence[Decimal | None]:
    if meant and (not is_given or sum_or_none(row.margin for row in meant) == line.margin):
        return [row.margin for row in movable]
    if not is_given:
        if len({row.margin_currency or row.currency for row in movable}) > 1:
            return [row.margin for row in movable]
        currency = movable[0].margin_currency or line.currency
        return apportion_amount(sum_or_none(row.margin for row in movable), currency, quantities)
    currency = line.margin_currency or line.currency
    if sum(quantities) == line.quantity:
        return apportion_amount(line.margin, currency, quantities)
    return [amount_of_part(line.margin, currency, part, line.quantity) for part in quantities]


def _values(
    line: PositionEntry, movable: TradeParts, quantities: list[int], meant: TradeParts | None, is_given: bool
) -> Sequence[Decimal | None]:
    if not is_given:
        # As with a mark, the value of one contract stands.
        return [
            amount_of_part(row.value, row.value_currency or row.currency, quantity, row.quantity)
            for row, quantity in zip(movable, quantities, strict=True)
        ]
    if meant and sum_or_none(row.value for row in meant) == line.value:
        return [row.value for row in movable]
    currency = line.value_currency or line.currency
    if sum(quantities) == line.quantity or not line.quantity:
        return apportion_value(line.value, currency, quantities)
    return [amount_of_part(line.value, currency, part, line.quantity) for part in quantities]


def _gives_values(fields: Collection[str]) -> bool:
    return "mark" in fields or "value" in fields


def _differs(line: PositionEntry, rows: TradeParts, fields: Collection[str]) -> bool:
    return (
        ("margin" in fields and line.margin != sum_or_none(row.margin for row in rows))
        or ("mark" in fields and any(line.mark != row.mark for row in rows))
        or ("value" in fields and line.value != sum_or_none(row.value for row in rows))
    )
