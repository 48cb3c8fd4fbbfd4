"""Importing positions, all or nothing. The slow work is done first, and the locks are taken only to write."""

from dataclasses import asdict
from functools import partial
from typing import Any
from uuid import uuid4

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet

from auctions.files import read_positions
from auctions.files.positions import position_rows
from auctions.locks import lock_default_as_manager
from auctions.models import Default, Position, PositionImport
from auctions.portfolio.queries.imports import (
    file_digest,
    import_preview,
    plan_position_import,
    positions_revision,
)
from auctions.rules.control_totals import position_totals
from auctions.rules.matching import PositionEntry
from auctions.rules.reconciliation import PositionImportPlan
from dmsite.db.staging import staging_table
from dmsite.errors import Conflict, FieldError, Refused, raise_if_errors
from dmsite.numbers import DecimalMark
from dmsite.records import audit
from dmsite.sheets.mapping import Mapping
from dmsite.sheets.reading import Reading
from dmsite.web import uploads
from dmsite.web.mappings.summary import ReadingSummary, to_stored, without_nul
from members.models import User

ImportStage = PositionImport.Stage
LARGE_BYTES = 100_000
_MAX_ACCOUNTS = 200
_FILE_FIELDS = PositionEntry._fields[: PositionEntry._fields.index("pk")]
_DECIMAL_MARKS: dict[str, DecimalMark] = {".": ".", ",": ","}
_STALE_PREVIEW = "The positions have changed since the preview. Check this new one."


def import_file(
    default: Default,
    content: bytes | str,
    *,
    by: User,
    name: str,
    further: bool = False,
    mapping: Mapping | None = None,
) -> PositionImportPlan:
    """Import at once, with no preview."""
    reading, revision = read_positions(content, mapping=mapping), positions_revision(default)
    plan, errors = plan_position_import(default, reading, further=further)
    raise_if_errors(errors)
    import_reading(default, reading, plan, by=by, name=name, revision=revision, further=further)
    return plan


def import_reading(
    default: Default,
    reading: Reading,
    plan: PositionImportPlan,
    *,
    by: User,
    name: str,
    revision: str,
    further: bool,
) -> None:
    """Apply a plan that has no errors. `revision` is that of the positions before the plan was made."""
    job = PositionImport(
        default=default, by=by, name=name, ticket=uuid4(), is_large=False, is_further=further
    )
    job.revision, job.digest, job.preview = revision, file_digest(reading), _preview(reading, plan, [])
    _apply_plan(job, plan)


def start_import(default: Default, *, by: User, upload: uploads.Upload) -> PositionImport:
    with transaction.atomic():
        lock_default_as_manager(default, by=by, spare_bidding=True)
        default.imports.filter(by=by, stage__in=[ImportStage.READING, ImportStage.PREVIEWED]).delete()
        if default.imports.filter(by=by, stage=ImportStage.APPLYING).exists():
            raise Conflict("Your last file is still being imported. Send this one again in a moment.")
        ticket = uploads.store_upload(upload, owner=by.pk, purpose=_purpose(default))
        is_large = len(upload.content) > LARGE_BYTES
        job = default.imports.create(by=by, name=upload.name, ticket=ticket, is_large=is_large)
    _process_if_small(job)
    return job


def read_again(job: PositionImport, *, decimal_mark: str, further: bool, mapping: Mapping) -> None:
    waiting = PositionImport.objects.filter(pk=job.pk, stage=ImportStage.PREVIEWED)
    choices = {"decimal_mark": decimal_mark, "is_further": further, "mapping": mapping.to_json()}
    if waiting.update(stage=ImportStage.READING, rows_read=0, **choices):
        _process_if_small(job)


@transaction.atomic
def _confirm(job: PositionImport, by: User, previewed: str) -> None:
    lock_default_as_manager(job.default, by=by)
    current = PositionImport.objects.filter(pk=job.pk, stage=ImportStage.PREVIEWED).first()
    if not current or current.preview["errors"] or previewed != preview_token(current):
        raise Conflict("That preview is out of date, so nothing more was done.")
    _unchanged_job(current).update(stage=ImportStage.APPLYING, rows_read=0)


def confirm_import(job: PositionImport, *, by: User, previewed: str) -> None:
    _confirm(job, by, previewed)
    _process_if_small(job)


def preview_token(job: PositionImport) -> str:
    return f"{job.revision}:{job.digest}:{job.is_further}"


def process_import(job_id: int) -> None:
    """Make the preview, or apply it. Every write names the stage that it expects, so a second run does nothing."""
    job = PositionImport.objects.select_related("default", "by").filter(pk=job_id).first()
    if not job or not job.is_working:
        return None
    reading = _read(job)
    revision = positions_revision(job.default)
    plan, errors = plan_position_import(job.default, reading, further=job.is_further)
    preview = _preview(reading, plan, errors)
    if job.stage == ImportStage.APPLYING and not errors:
        try:
            if revision != job.revision:
                raise Conflict(_STALE_PREVIEW)
            return _apply_plan(job, plan)
        except (Refused, PermissionDenied) as refusal:
            preview["refusal"] = str(refusal)
    _unchanged_job(job).update(
        stage=ImportStage.PREVIEWED, preview=preview, revision=revision, digest=file_digest(reading)
    )
    return None


def _process_if_small(job: PositionImport) -> None:
    """The scheduler takes a large file."""
    if not job.is_large:
        process_import(job.pk)


def _read(job: PositionImport) -> Reading:
    try:
        upload = uploads.load_upload(job.ticket, owner=job.by_id, purpose=_purpose(job.default))
    except Refused as refusal:
        return Reading(faults=[FieldError(str(refusal))])
    return read_positions(
        upload.content,
        decimal_mark=_DECIMAL_MARKS.get(job.decimal_mark),
        progress=partial(_report_progress, job),
        mapping=Mapping.from_json(job.mapping),
        ask_multiplier=True,
    )


def _preview(reading: Reading, plan: PositionImportPlan, errors: list[FieldError]) -> dict[str, Any]:
    summary = ReadingSummary.of(reading, errors)
    totals = [] if errors else position_totals(position_rows(reading))
    has_too_many = len(totals) > _MAX_ACCOUNTS
    if has_too_many:
        split = {total.currency for total in totals if total.account is None}
        totals = [total for total in totals if total.account is None or total.currency not in split]
    blocking = [*(question.as_error() for question in summary.open_questions), *summary.errors]
    preview = import_preview(reading, plan, blocking)
    for line in preview["added"] + preview["fixed"]:
        line["terms"] = list(line["terms"].items())  # PostgreSQL would reorder an object's keys.
    preview |= {
        "summary": to_stored(summary),
        "totals": [asdict(total) | {"net": total.net} for total in totals],
        "has_too_many_accounts": has_too_many,
    }
    return dict(without_nul(preview))


def _report_progress(job: PositionImport, rows: int) -> None:
    _unchanged_job(job).update(rows_read=rows)


def _apply_plan(job: PositionImport, plan: PositionImportPlan) -> None:
    default, width = job.default, len(_FILE_FIELDS)
    added = ((line.row_number, default.pk, *line[:width]) for line in plan.added)
    changed = ((now.pk, *now[:width]) for _, _, now in plan.changed if now.quantity)
    closed = ((now.pk,) for _, _, now in plan.changed if not now.quantity)
    with (
        staging_table(Position, "added", ["default_id", *_FILE_FIELDS], added) as new_rows,
        staging_table(Position, "changed", _FILE_FIELDS, changed) as changed_rows,
        staging_table(Position, "closed", [], closed) as closed_rows,
        transaction.atomic(),
    ):
        lock_default_as_manager(default, by=job.by, spare_bidding=True)
        if positions_revision(default) != job.revision or (job.pk and not _unchanged_job(job).exists()):
            raise Conflict(_STALE_PREVIEW)
        new_rows.insert()
        changed_rows.update()
        closed_rows.delete()
        job.stage = ImportStage.DONE
        job.save()
        uploads.delete_upload(job.ticket)
        if plan.added or plan.changed:
            counts = {"added": len(plan.added), "changed": len(plan.changed)}
            audit.record(
                "positions.imported", default, by=job.by, source=job.name, digest=job.digest, **counts
            )


def _unchanged_job(job: PositionImport) -> QuerySet[PositionImport]:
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
