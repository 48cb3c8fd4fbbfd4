"""Importing positions, all or nothing. The slow work is done first, and the locks are taken only to write."""

from dataclasses import asdict
from functools import partial
from typing import Any
from uuid import uuid4

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet

from auctions.files import read_positions
from auctions.locks import begin_on_default
from auctions.models import Default, PositionImport
from auctions.portfolio.actions.bulk_writes import staged
from auctions.portfolio.queries.imports import digest_of, plan_of, preview_of, revision_of
from auctions.rules.control_totals import position_totals
from auctions.rules.matching import Entry
from auctions.rules.reconciliation import Plan
from dmsite.errors import Conflict, Fault, Refused, refuse_any
from dmsite.numbers import DecimalMark
from dmsite.records import audit
from dmsite.sheets.mapping import Mapping
from dmsite.sheets.reading import Reading
from dmsite.web import uploads
from dmsite.web.mappings.summary import Summary, to_stored, without_nul
from members.models import User

Stage = PositionImport.Stage
LARGE_BYTES = 100_000
_MOST_ACCOUNTS = 200
_STATED = Entry._fields[: Entry._fields.index("pk")]
_MARKS: dict[str, DecimalMark] = {".": ".", ",": ","}
_OVERTAKEN = "The positions have changed since the preview. Check this new one."


def import_file(
    default: Default,
    content: bytes | str,
    *,
    by: User,
    name: str,
    further: bool = False,
    mapping: Mapping | None = None,
) -> Plan:
    """Import at once, with no preview."""
    reading, revision = read_positions(content, mapping=mapping), revision_of(default)
    plan, faults = plan_of(default, reading, further=further)
    refuse_any(faults)
    job = PositionImport(
        default=default, by=by, name=name, ticket=uuid4(), is_large=False, is_further=further
    )
    job.revision, job.digest, job.preview = revision, digest_of(reading), _preview(reading, plan, faults)
    _write(job, plan)
    return plan


def start_import(default: Default, *, by: User, upload: uploads.Upload) -> PositionImport:
    with transaction.atomic():
        begin_on_default(default, by=by)
        default.imports.filter(by=by, stage__in=[Stage.READING, Stage.PREVIEWED]).delete()
        if default.imports.filter(by=by, stage=Stage.APPLYING).exists():
            raise Conflict("Your last file is still being imported. Send this one again in a moment.")
        ticket = uploads.hold(upload, owner=by.pk, purpose=_purpose(default))
        is_large = len(upload.content) > LARGE_BYTES
        job = default.imports.create(by=by, name=upload.name, ticket=ticket, is_large=is_large)
    _hand_on(job)
    return job


def read_again(job: PositionImport, *, decimal_mark: str, further: bool, mapping: Mapping) -> None:
    waiting = PositionImport.objects.filter(pk=job.pk, stage=Stage.PREVIEWED)
    choices = {"decimal_mark": decimal_mark, "is_further": further, "mapping": mapping.to_json()}
    if waiting.update(stage=Stage.READING, rows_read=0, **choices):
        _hand_on(job)


@transaction.atomic
def _confirm(job: PositionImport, by: User, previewed: str) -> None:
    begin_on_default(job.default, by=by)
    current = PositionImport.objects.filter(pk=job.pk, stage=Stage.PREVIEWED).first()
    if not current or current.preview["faults"] or previewed != preview_token(current):
        raise Conflict("That preview is out of date, so nothing more was done.")
    _as_read(current).update(stage=Stage.APPLYING, rows_read=0)


def confirm_import(job: PositionImport, *, by: User, previewed: str) -> None:
    _confirm(job, by, previewed)
    _hand_on(job)


def preview_token(job: PositionImport) -> str:
    return f"{job.revision}:{job.digest}:{job.is_further}"


def advance(job_id: int) -> None:
    """Make the preview, or apply it. Every write names the stage that it expects, so a second run does nothing."""
    job = PositionImport.objects.select_related("default", "by").filter(pk=job_id).first()
    if not job or not job.is_working:
        return None
    reading = _read(job)
    revision = revision_of(job.default)
    plan, faults = plan_of(job.default, reading, further=job.is_further)
    preview = _preview(reading, plan, faults)
    if job.stage == Stage.APPLYING and not faults:
        try:
            if revision != job.revision:
                raise Conflict(_OVERTAKEN)
            return _write(job, plan)
        except (Refused, PermissionDenied) as refusal:
            preview["refusal"] = str(refusal)
    _as_read(job).update(stage=Stage.PREVIEWED, preview=preview, revision=revision, digest=digest_of(reading))
    return None


def _hand_on(job: PositionImport) -> None:
    """The sweep takes a large file."""
    if not job.is_large:
        advance(job.pk)


def _read(job: PositionImport) -> Reading:
    try:
        upload = uploads.fetch(job.ticket, owner=job.by_id, purpose=_purpose(job.default))
    except Refused as refusal:
        return Reading(faults=[Fault(str(refusal))])
    return read_positions(
        upload.content,
        decimal_mark=_MARKS.get(job.decimal_mark),
        progress=partial(_report, job),
        mapping=Mapping.from_json(job.mapping),
        ask_multiplier=True,
    )


def _preview(reading: Reading, plan: Plan, faults: list[Fault]) -> dict[str, Any]:
    summary = Summary.of(reading, faults)
    totals = [] if faults else position_totals(reading.rows)
    has_too_many = len(totals) > _MOST_ACCOUNTS
    if has_too_many:
        split = {total.currency for total in totals if total.account is None}
        totals = [total for total in totals if total.account is None or total.currency not in split]
    blocking = [*(question.as_fault() for question in summary.open_questions), *summary.errors]
    preview = preview_of(reading, plan, blocking)
    for line in preview["added"] + preview["fixed"]:
        line["terms"] = list(line["terms"].items())  # PostgreSQL would reorder an object's keys.
    preview |= {
        "summary": to_stored(summary),
        "totals": [asdict(total) | {"net": total.net} for total in totals],
        "has_too_many_accounts": has_too_many,
    }
    return dict(without_nul(preview))


def _report(job: PositionImport, rows: int) -> None:
    _as_read(job).update(rows_read=rows)


def _write(job: PositionImport, plan: Plan) -> None:
    default, width = job.default, len(_STATED)
    added = ((line.row_number, default.pk, *line[:width]) for line in plan.added)
    changed = ((now.pk, *now[:width]) for _, _, now in plan.changed if now.quantity)
    closed = ((now.pk,) for _, _, now in plan.changed if not now.quantity)
    with (
        staged("added", ["default_id", *_STATED], added) as new_rows,
        staged("changed", _STATED, changed) as changed_rows,
        staged("closed", [], closed) as closed_rows,
        transaction.atomic(),
    ):
        begin_on_default(default, by=job.by)
        if revision_of(default) != job.revision or (job.pk and not _as_read(job).exists()):
            raise Conflict(_OVERTAKEN)
        new_rows.insert()
        changed_rows.update()
        closed_rows.delete()
        job.stage = Stage.DONE
        job.save()
        uploads.discard(job.ticket)
        if plan.added or plan.changed:
            counts = {"added": len(plan.added), "changed": len(plan.changed)}
            audit.record(
                "positions.imported", default, by=job.by, source=job.name, digest=job.digest, **counts
            )


def _as_read(job: PositionImport) -> QuerySet[PositionImport]:
    """The job's row, unless someone has moved it on meanwhile."""
    return PositionImport.objects.filter(
        pk=job.pk,
        stage=job.stage,
        decimal_mark=job.decimal_mark,
        is_further=job.is_further,
        mapping=job.mapping,
    )


def _purpose(default: Default) -> str:
    return f"positions {default.pk}"
