"""Loading members and positions. Each answer holds what the console's preview shows."""

from collections.abc import Sequence
from decimal import Decimal

from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from ninja import Router

from auctions.api import parameters, schemas
from auctions.api.auth import (
    ApiRequest,
    get_default,
    json_response,
    list_errors,
    require_manager,
    summarize_errors,
)
from auctions.api.tables import SentTable, read_table
from auctions.files import read_positions
from auctions.files.positions import position_rows
from auctions.portfolio.actions.imports import import_reading
from auctions.portfolio.queries.imports import import_preview, plan_position_import, positions_revision
from auctions.rules.control_totals import position_totals
from dmsite.conf import limits
from dmsite.errors import Conflict, FieldError, Refused, require
from dmsite.numbers import DecimalMark
from dmsite.sheets.mapping import Mapping
from dmsite.sheets.reading import Reading
from dmsite.web.mappings.saved import MEMBERS, POSITIONS, SavedMappings
from dmsite.web.mappings.summary import ReadingSummary
from dmsite.web.uploads import Upload
from members.register.actions import imports as members

router = Router(tags=["Loading"])
_PARAMETERS = ("mapping", "dry_run", "decimal_mark")
_DECIMAL_MARKS: dict[str, DecimalMark] = {"point": ".", "comma": ","}
_FILE = {"type": "string", "format": "binary"}
_REQUEST = {
    "requestBody": {
        "required": True,
        "content": {
            "application/octet-stream": {"schema": _FILE},
            "multipart/form-data": {"schema": {"type": "object", "properties": {"file": _FILE}}},
            "application/json": {"schema": {"type": "array", "items": {"type": "object"}}},
        },
    }
}
_HOW_TO_ANSWER = "Answer in the console's preview, save the mapping there, and name it with ?mapping=NAME."
_AMBIGUOUS = "To settle what is ambiguous, add ?decimal_mark=point or ?decimal_mark=comma."


@router.put(
    "members",
    response=schemas.response_schemas(schemas.MembersPreview, 403, 409) | {422: schemas.ImportProblem},
    url_name="members",
    openapi_extra=_REQUEST,
)
def put_members(
    request: ApiRequest, mapping: str = "", dry_run: str = "false", decimal_mark: str = ""
) -> HttpResponse:
    """Add and update members, all or nothing. Those that are not named stay as they are."""
    require_manager(request)
    if request.auth.drill:
        raise PermissionDenied("This token is for one drill, and the register is real.")
    parameters.allow_only(request, _PARAMETERS)
    is_dry = parameters.read_flag(dry_run, "dry_run")
    saved, sent = _saved(MEMBERS, mapping), read_table(request, most_rows=limits.PARTIES)
    reading = members.read_upload(Upload(sent.name, sent.content), _mark(decimal_mark, sent), saved)
    plan = members.plan_member_import(reading)
    if plan.errors:
        return _refusal(sent, reading, plan.errors)
    if not is_dry:
        plan = members.import_members(reading, by=request.auth, source=sent.name, previewed=plan.digest)

    def entry(row: members.MemberImportRow) -> schemas.MemberChange:
        return {
            "row": sent.row_number(row.row),
            "id": row.firm.code,
            "differences": [
                {"field": each.label, "before": each.plain_before, "after": each.plain_after}
                for each in row.differences
            ],
        }

    counts: dict[str, Sequence[object]] = {
        "added": plan.added,
        "changed": plan.changed,
        "unchanged": plan.unchanged,
        "absent": plan.absent,
    }
    preview: schemas.MembersPreview = {
        **_how_read(sent, reading),
        "dry_run": is_dry,
        "counts": {name: len(rows) for name, rows in counts.items()},
        "totals": [
            {"currency": total.currency, "rows": total.rows, "fund": total.fund, "others": dict(total.others)}
            for total in plan.totals
        ],
        "added": [entry(row) for row in plan.added],
        "changed": [entry(row) for row in plan.changed],
        "absent": [firm.code for firm in plan.absent],
    }
    if any("traders" in row for row in reading.rows):
        preview["warnings"].append("Nobody was invited: trader columns are used only in the console.")
    return json_response(preview)


@router.put(
    "defaults/{default_id}/positions",
    response=schemas.response_schemas(schemas.PositionsPreview, 403, 404, 409) | {422: schemas.ImportProblem},
    url_name="positions",
    openapi_extra=_REQUEST,
)
def put_positions(
    request: ApiRequest,
    default_id: str,
    mapping: str = "",
    dry_run: str = "false",
    decimal_mark: str = "",
    further: str = "false",
) -> HttpResponse:
    """Add and update positions, all or nothing. With `further`, every row is a further trade."""
    require_manager(request)
    default = get_default(request, default_id)
    parameters.allow_only(request, (*_PARAMETERS, "further"))
    is_dry, is_further = parameters.read_flag(dry_run, "dry_run"), parameters.read_flag(further, "further")
    if default.concluded_at:
        raise Conflict("The default has been concluded.")
    saved, sent = _saved(POSITIONS, mapping), read_table(request, most_rows=limits.POSITIONS)
    reading = read_positions(
        sent.content, decimal_mark=_mark(decimal_mark, sent), mapping=saved, ask_multiplier=True
    )
    revision = positions_revision(default)
    plan, errors = plan_position_import(default, reading, further=is_further)
    if errors:
        return _refusal(sent, reading, errors)
    if not is_dry:
        import_reading(
            default, reading, plan, by=request.auth, name=sent.name, revision=revision, further=is_further
        )
    shown = import_preview(reading, plan, [], plain=True)

    def sample(name: str) -> list[schemas.PositionLine]:
        return [
            {
                "row": sent.row_number(line["row_number"]),
                "contract": line["contract"],
                "terms": line["terms"],
                "account": line["account"],
                "quantity": Decimal(line["quantity"]),
                "currency": line["currency"],
                "margin": line["margin"] and Decimal(line["margin"]),
                "mark": line["mark"] and Decimal(line["mark"]),
                "value": line["value"] and Decimal(line["value"]),
            }
            for line in shown[name]
        ]

    preview: schemas.PositionsPreview = {
        **_how_read(sent, reading, shown["warnings"][len(reading.warnings) :]),
        "dry_run": is_dry,
        "counts": shown["counts"],
        "totals": [
            {
                "currency": total.currency,
                "account": total.account,
                "rows": total.rows,
                "long": Decimal(int(total.positive)),
                "short": Decimal(int(total.negative)),
                "net": Decimal(int(total.net)),
            }
            for total in position_totals(position_rows(reading))
        ],
        "added": sample("added"),
        "fixed": sample("fixed"),
        "changed": [
            {
                "row": sent.row_number(change["row"]),
                "contract": change["contract"],
                "differences": [
                    {"field": label, "before": before, "after": after}
                    for label, before, after in change["differences"]
                ],
            }
            for change in shown["changed"]
        ],
    }
    return json_response(preview)


def _saved(kind: str, name: str) -> Mapping | None:
    try:
        return SavedMappings(kind).named(name) if name else None
    except Refused as refusal:
        raise Refused(FieldError(str(refusal), "mapping")) from None


def _mark(name: str, sent: SentTable) -> DecimalMark | None:
    require(not name or name in _DECIMAL_MARKS, "This must be point or comma.", "decimal_mark")
    require(name != "comma" or not sent.is_json, "In JSON, the decimal mark is a point.", "decimal_mark")
    return "." if sent.is_json else _DECIMAL_MARKS.get(name)


def _how_read(sent: SentTable, reading: Reading, more_warnings: Sequence[str] = ()) -> schemas.HowRead:
    summary = ReadingSummary.of(reading, [])
    return {
        "rows": summary.rows,
        "notes": [] if sent.is_json else summary.notes,
        "warnings": [sent.renumber(text) for text in (*reading.warnings, *more_warnings)],
        "columns": [
            {"heading": column.heading, "role": column.role, "recognised": column.recognised}
            for column in summary.columns
        ],
        "questions": [
            {
                "key": each.key,
                "text": sent.renumber(each.text),
                "options": dict(each.options),
                "answer": each.answer,
            }
            for each in summary.questions
        ],
    }


def _refusal(sent: SentTable, reading: Reading, errors: list[FieldError]) -> HttpResponse:
    asked = {question.as_error() for question in reading.questions}
    located = [
        sent.locate(FieldError(f"{error.message} {_HOW_TO_ANSWER}") if error in asked else error)
        for error in errors
    ]
    detail = summarize_errors(located) + (f" {_AMBIGUOUS}" if reading.ambiguous else "")
    return json_response({"detail": detail, "faults": list_errors(located), **_how_read(sent, reading)}, 422)
