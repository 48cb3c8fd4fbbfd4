"""A reading of a file, set against the positions that a default holds."""

from decimal import Decimal
from typing import Any

from django.db.models import Case, Value, When

from auctions.models import Default, PositionImport, State
from auctions.queries.position_filters import ID_HEADING, PLACE_HEADING
from auctions.queries.positions import TRADE, trade_count
from auctions.rules.restating import GONE, MOVABLE, ON_OFFER, Entry, Plan, further_plan, plan_for
from dmsite import audit, canonical, limits
from dmsite.faults import Fault
from dmsite.models import AuditEntry
from dmsite.sheets.reading import Reading

_SAMPLE = 100
_STANDING = Case(
    When(sale__isnull=False, then=Value(GONE)),
    When(lot=None, then=Value(MOVABLE)),
    When(lot__auction__state=State.DRAFT, then=Value(MOVABLE)),
    When(lot__auction__ended_at=None, lot__withdrawn_at=None, then=Value(ON_OFFER)),
    default=Value(GONE),
)


def revision_of(default: Default) -> str:
    """Changes whenever the positions do, or an auction fixes or frees some of them."""
    entries = AuditEntry.objects.filter(subject=audit.subject_of(default), action__startswith="position")
    auctions = default.auctions.exclude(state=State.DRAFT).values_list("pk", "version", "ended_at")
    return canonical.digest([entries.values_list("number", flat=True).last(), list(auctions)])


def digest_of(reading: Reading) -> str:
    return canonical.digest([reading.rows, reading.extras])


def plan_of(default: Default, reading: Reading, *, further: bool = False) -> tuple[Plan, list[Fault]]:
    if reading.faults:
        return Plan(), reading.faults
    lines = [_line(*parts) for parts in zip(reading.rows, reading.extras, reading.row_numbers, strict=True)]
    seen = default.imports.filter(stage=PositionImport.Stage.DONE, digest=digest_of(reading))
    if further:
        plan = further_plan(lines, seen=seen.exists())
    elif seen.filter(is_further=True).exists():
        plan = further_plan(lines, seen=True)
    else:
        held = default.positions.annotate(trade=TRADE, standing=_STANDING).values_list(*Entry._fields[:-1])
        plan = plan_for(lines, reading.columns, [Entry(*row) for row in held.iterator()], seen=seen.exists())
    faults = [
        Fault(f"A position has at most {limits.CONTRACTS:,} contracts.", f"Row {line.row_number}, quantity")
        for line in lines
        if abs(line.quantity) > limits.CONTRACTS
    ]
    if plan.added and (total := trade_count(default) + len(plan.added)) > limits.POSITIONS:
        faults.append(Fault(f"This would make {total:,} positions, and the limit is {limits.POSITIONS:,}."))
    return plan, faults


def preview_of(reading: Reading, plan: Plan, faults: list[Fault]) -> dict[str, Any]:
    """What the preview's page shows, as JSON."""
    return {
        "rows": len(reading.rows),
        "notes": reading.notes,
        "warnings": reading.warnings,
        "ambiguous": reading.ambiguous,
        "columns": reading.columns,
        "further_columns": [
            name for name in reading.ignored_columns if name not in (ID_HEADING, PLACE_HEADING)
        ],
        "faults": [{"field": fault.field, "message": fault.message} for fault in faults],
        "counts": {
            "added": len(plan.added),
            "changed": len(plan.changed),
            "requantified": sum(was.quantity != now.quantity for _, was, now in plan.changed),
            "unchanged": plan.unchanged,
            "fixed": len(plan.fixed),
            "absent": plan.absent,
        },
        "added": [_shown(line) for line in plan.added[:_SAMPLE]],
        "fixed": [_shown(line) for line in plan.fixed[:_SAMPLE]],
        "changed": [
            {"row": row, "contract": was.contract, "differences": _differences(was, now)}
            # A new quantity matters most, so those come first.
            for row, was, now in sorted(plan.changed, key=lambda c: c[1].quantity == c[2].quantity)[:_SAMPLE]
        ],
    }


def _line(row: dict[str, Any], extras: dict[str, str], number: int) -> Entry:
    own = extras.get(ID_HEADING, "")
    return Entry(
        row["contract"],
        row["currency"],
        int(row["quantity"]),
        Decimal(row["margin"]) if "margin" in row else None,
        Decimal(row["mark"]) if "mark" in row else None,
        bool(row.get("hedge")),
        row.get("description", ""),
        row.get("group", ""),
        row.get("offset_set", ""),
        {heading: text for heading, text in extras.items() if heading not in (ID_HEADING, PLACE_HEADING)},
        row.get("terms", {}),
        row.get("account", ""),
        row.get("side", ""),
        bool(row.get("notional")),
        Decimal(row["value"]) if "value" in row else None,
        row.get("value_currency", ""),
        row.get("margin_currency", ""),
        int(own) if own.isdecimal() and len(own) < 19 else None,
        row_number=number,
    )


def _shown(line: Entry) -> dict[str, Any]:
    return {
        name: str(value) if isinstance(value, Decimal) else value for name, value in line._asdict().items()
    }


def _differences(was: Entry, now: Entry) -> list[tuple[str, str, str]]:
    names = ("quantity", "margin", "mark", "hedge", "description", "group", "offset_set")
    pairs = [(name.replace("_", " ").capitalize(), getattr(was, name), getattr(now, name)) for name in names]
    pairs += [(heading, was.extras.get(heading), text) for heading, text in now.extras.items()]
    return [(label, _text(old), _text(new)) for label, old, new in pairs if old != new]


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return (
        format(Decimal(value), ",f").replace("-", "−")
        if isinstance(value, int | Decimal)
        else str(value or "")
    )
