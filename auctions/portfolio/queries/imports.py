"""A reading of a file, set against the positions that a default holds."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import islice
from typing import Any, Literal

from django.db.models import Case, Value, When

from auctions.files.positions import position_rows
from auctions.models import AuctionState, Default, PositionImport
from auctions.portfolio.queries.accounts import ported_labels
from auctions.portfolio.queries.positions import ID_HEADING, LOCATION_HEADING, TRADE_ID, trade_count
from auctions.rules.contracts import contract_label, term_headings
from auctions.rules.matching import GONE, MOVABLE, ON_OFFER, FileColumns, PositionEntry
from auctions.rules.position_format import PositionRow
from auctions.rules.reconciliation import PositionImportPlan, plan_additions, reconcile
from dmsite.conf import limits
from dmsite.errors import FieldError
from dmsite.models import AuditEntry
from dmsite.records import audit, canonical
from dmsite.sheets.mapping import ACCOUNT, PRIVATE, TERM
from dmsite.sheets.reading import Reading

_SAMPLE = 100
_FIRST_FIELDS = (
    "contract", "description", "quantity", "currency", "group", "offset_set", "margin", "mark", "hedge",
)  # fmt: skip
_COMPARED = (
    "quantity", "side", "notional", "margin", "margin_currency", "mark", "value", "value_currency", "hedge",
    "account", "description", "group", "offset_set",
)  # fmt: skip
_AVAILABILITY = Case(
    When(sale__isnull=False, then=Value(GONE)),
    When(ported__isnull=False, then=Value(GONE)),
    When(lot=None, then=Value(MOVABLE)),
    When(lot__auction__state=AuctionState.DRAFT, then=Value(MOVABLE)),
    When(lot__auction__ended_at=None, lot__withdrawn_at=None, then=Value(ON_OFFER)),
    default=Value(GONE),
)


def positions_revision(default: Default) -> str:
    """Changes whenever the positions do, or an auction fixes or frees some of them."""
    entries = AuditEntry.objects.filter(subject=audit.subject_key(default), action__startswith="position")
    auctions = default.auctions.exclude(state=AuctionState.DRAFT).values_list("pk", "version", "ended_at")
    return canonical.digest([entries.values_list("number", flat=True).last(), list(auctions)])


def file_digest(reading: Reading) -> str:
    return _digest(reading.rows, reading.extras)


def plan_position_import(
    default: Default, reading: Reading, *, further: bool = False
) -> tuple[PositionImportPlan, list[FieldError]]:
    if reading.errors:
        return PositionImportPlan(), reading.errors
    lines = [
        _to_entry(*parts)
        for parts in zip(position_rows(reading), reading.extras, reading.row_numbers, strict=True)
    ]
    columns = _columns_of(reading, lines)
    seen = default.imports.filter(stage=PositionImport.Stage.DONE)
    if seen.exists():
        seen = seen.filter(digest__in=[file_digest(reading), _digest_before_terms(reading, columns)])
    if further:
        plan = plan_additions(lines, seen=seen.exists())
    elif seen.filter(is_further=True).exists():
        plan = plan_additions(lines, seen=True)
    else:
        held = default.positions.annotate(trade=TRADE_ID, standing=_AVAILABILITY).values_list(
            *PositionEntry._fields[:-1]
        )
        plan = reconcile(lines, columns, [PositionEntry(*row) for row in held.iterator()], seen=seen.exists())
    errors = [
        FieldError(
            f"A position's quantity is at most {limits.CONTRACTS:,}.", f"Row {line.row_number}, quantity"
        )
        for line in lines
        if abs(line.quantity) > limits.CONTRACTS
    ]
    errors += _account_errors(default, plan)
    if plan.unclear:
        first = min(plan.unclear, key=lambda line: line.row_number)
        more = f" So it is with {len(plan.unclear) - 1:,} more rows." if len(plan.unclear) > 1 else ""
        message = (
            f"Several accounts hold {contract_label(first.contract, first.terms)}, and the file does not say "
            f"whose quantity has changed.{more} Give the file an account, or import it as further trades."
        )
        errors.append(FieldError(message, f"Row {first.row_number}"))
    if plan.added and (total := trade_count(default) + len(plan.added)) > limits.POSITIONS:
        errors.append(
            FieldError(f"This would make {total:,} positions, and the limit is {limits.POSITIONS:,}.")
        )
    return plan, errors


def _account_errors(default: Default, plan: PositionImportPlan) -> list[FieldError]:
    ported = ported_labels(default)
    rows = [(line.row_number, line.account) for line in plan.added]
    rows += [(number, now.account) for number, _, now in plan.changed]
    message = "That account has been ported, so it takes no more positions. Leave its rows out."
    return [FieldError(message, f"Row {number}, account") for number, label in rows if label in ported]


def import_preview(
    reading: Reading, plan: PositionImportPlan, errors: list[FieldError], *, plain: bool = False
) -> dict[str, Any]:
    """What the preview's page shows, as JSON. With `plain`, the numbers in a difference are decimal strings."""
    return {
        "rows": len(reading.rows),
        "notes": reading.notes,
        "warnings": [*reading.warnings, *_plan_warnings(plan)],
        "ambiguous": reading.ambiguous,
        "columns": reading.columns,
        "further_columns": [
            name for name in reading.ignored_columns if name not in (ID_HEADING, LOCATION_HEADING)
        ],
        "errors": [{"field": error.field, "message": error.message} for error in errors],
        "counts": {
            "added": len(plan.added),
            "changed": len(plan.changed),
            "requantified": sum(was.quantity != now.quantity for _, was, now in plan.changed),
            "unchanged": plan.unchanged,
            "fixed": len(plan.fixed),
            "absent": plan.absent,
        },
        "added": [_as_json(line) for line in plan.added[:_SAMPLE]],
        "fixed": [_as_json(line) for line in plan.fixed[:_SAMPLE]],
        "changed": [
            {
                "row": row,
                "contract": contract_label(now.contract, now.terms),
                "differences": _differences(was, now, _plain_text if plain else _text),
            }
            # A new quantity matters most, so those come first.
            for row, was, now in sorted(plan.changed, key=lambda c: c[1].quantity == c[2].quantity)[:_SAMPLE]
        ],
    }


def _plan_warnings(plan: PositionImportPlan) -> Iterator[str]:
    if plan.other_terms:
        yield (
            f"Rows that would be added beside positions in the same contract with other columns of terms: "
            f"{plan.other_terms:,}. If they are the same positions, they would count twice: give the file the "
            "same terms, or remove the old positions first."
        )


def _columns_of(reading: Reading, lines: Sequence[PositionEntry]) -> FileColumns:
    def headings(role: str) -> list[str]:
        return [column.heading for column in reading.file_columns if column.role == role]

    # A field can also come from one value for the whole file.
    filled = [name for name in ("account", "value", "mark") if any(name in row for row in reading.rows)]
    return FileColumns(
        frozenset([*reading.columns, *filled]),
        terms=frozenset([*headings(TERM), *term_headings(line.terms for line in lines)]),
        private=frozenset([*headings(PRIVATE), *term_headings(line.extras for line in lines)]),
        account=next(iter(headings(ACCOUNT)), ""),
    )


def _digest(rows: Iterable[object], extras: Iterable[object]) -> str:
    """`canonical.digest([rows, extras])`, without holding the whole text."""
    digest = hashlib.sha256()
    for opening, items in ((b"[[", iter(rows)), (b"],[", iter(extras))):
        digest.update(opening)
        comma = ""
        while batch := list(islice(items, 2000)):
            digest.update(f"{comma}{canonical.dumps(batch)[1:-1]}".encode())
            comma = ","
    digest.update(b"]]")
    return digest.hexdigest()


def _digest_before_terms(reading: Reading, columns: FileColumns) -> str:
    """What was stored for this file when terms and accounts were read as further columns."""
    rows = ({name: row[name] for name in _FIRST_FIELDS if name in row} for row in reading.rows)
    extras = (
        own | row.get("terms", {}) | ({columns.account: row["account"]} if "account" in row else {})
        for row, own in zip(reading.rows, reading.extras, strict=True)
    )
    return _digest(rows, extras)


def _to_entry(row: PositionRow, extras: dict[str, str], number: int) -> PositionEntry:
    own = extras.get(ID_HEADING, "")
    if ID_HEADING in extras or LOCATION_HEADING in extras:
        extras = {name: text for name, text in extras.items() if name not in (ID_HEADING, LOCATION_HEADING)}
    return PositionEntry(
        row["contract"],
        row["currency"],
        int(row["quantity"]),
        Decimal(row["margin"]) if "margin" in row else None,
        Decimal(row["mark"]) if "mark" in row else None,
        bool(row.get("hedge")),
        row.get("description", ""),
        row.get("group", ""),
        row.get("offset_set", ""),
        extras,
        row.get("terms", {}),
        row.get("account", ""),
        row.get("side", ""),
        bool(row.get("notional")),
        Decimal(row["value"]) if "value" in row else None,
        _other_currency(row, "value_currency"),
        _other_currency(row, "margin_currency"),
        int(own) if own.isdecimal() and len(own) < 19 else None,
        row_number=number,
    )


def _other_currency(row: PositionRow, name: Literal["value_currency", "margin_currency"]) -> str:
    return "" if row.get(name) == row["currency"] else row.get(name, "")


def _as_json(line: PositionEntry) -> dict[str, Any]:
    return {
        name: str(value) if isinstance(value, Decimal) else value for name, value in line._asdict().items()
    }


def _differences(
    was: PositionEntry, now: PositionEntry, text_of: Callable[[object], str]
) -> list[tuple[str, str, str]]:
    pairs = [
        (name.replace("_", " ").capitalize(), getattr(was, name), getattr(now, name)) for name in _COMPARED
    ]
    pairs += [(heading, was.extras.get(heading), text) for heading, text in now.extras.items()]
    pairs += [
        (f"{heading}, as bidders see it", was.terms.get(heading), now.terms.get(heading))
        for heading in was.terms | now.terms
    ]
    return [(label, text_of(old), text_of(new)) for label, old, new in pairs if old != new]


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return (
        format(Decimal(value), ",f").replace("-", "−")
        if isinstance(value, int | Decimal)
        else str(value or "")
    )


def _plain_text(value: object) -> str:
    return format(Decimal(value), "f") if type(value) is int or isinstance(value, Decimal) else _text(value)
