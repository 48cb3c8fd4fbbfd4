"""Asking for a default's pack or report, making it in the background, and handing it out."""

from collections.abc import Iterator

from django.core.exceptions import PermissionDenied
from django.db import transaction

from auctions.bidding.actions.decisions import audit_book_opened
from auctions.models import Default
from auctions.permissions import visible_defaults
from dmsite.db import clock, locks
from dmsite.errors import Conflict
from dmsite.records import audit
from members.models import Role, User
from waterfall.models import DefaultFile
from waterfall.pack.archive import write_pack
from waterfall.pack.contents import PackContents
from waterfall.pack.queries import NOTHING_RELEASED, Kind, current_edition
from waterfall.pack.storage import ChunkWriter, read_chunks
from waterfall.reports.whole_default.data import DefaultRecord
from waterfall.reports.whole_default.documents import RENDERERS

_PROGRESS_UPDATES = 50


def require_reader(user: User, default: Default) -> None:
    if user.role not in (Role.MANAGER, Role.AUDITOR) or not visible_defaults(user).contains(default):
        raise PermissionDenied("This holds what each firm bid or paid, so it is for managers and auditors.")


def request_file(default: Default, kind: str, *, by: User) -> DefaultFile:
    """The current pack or report. Until it has `made_at`, it is being made. Asking again adds no work."""
    require_reader(by, default)
    edition = current_edition(default, kind)
    if edition is None:
        raise Conflict(NOTHING_RELEASED)
    wanted = default.files.filter(kind=kind, log_number=edition[0], edition=edition[1])
    if found := wanted.first():
        return found
    with transaction.atomic():
        file, is_new = default.files.get_or_create(
            kind=kind, log_number=edition[0], edition=edition[1], defaults={"asked_at": clock.now()}
        )
        if is_new:
            audit.record(f"{kind}.requested", default, by=by, up_to_entry=file.log_number)
    return file


def make_file(file_id: int) -> None:
    """An attempt that fails or is cut short leaves nothing to download, and the next starts afresh."""
    row = DefaultFile.objects.filter(pk=file_id, made_at=None)
    with locks.named_lock(f"default file {file_id}") as had:
        if not (had and (file := row.select_related("default").first())):
            return
        try:
            file.chunks.all().delete()
            if file.kind == Kind.PACK:
                _make_pack(file)
            else:
                _make_report(file)
        except Exception:
            row.update(has_failed=True)
            raise


def _make_pack(file: DefaultFile) -> None:
    def on_progress(done: int, steps: int) -> None:
        if done % (steps // _PROGRESS_UPDATES + 1) == 0:
            DefaultFile.objects.filter(pk=file.pk).update(steps_done=done, steps=steps)

    target = ChunkWriter(file, "zip")
    write_pack(PackContents(DefaultRecord(file.default, until=file.log_number)), target, on_progress)
    target.finish()
    file.size, file.sha256 = target.size, target.sha256.hexdigest()
    with transaction.atomic():
        _mark_made(file)
        audit.record(
            "pack.made", file.default, by=audit.SYSTEM, up_to_entry=file.log_number, sha256=file.sha256
        )


def _make_report(file: DefaultFile) -> None:
    record = DefaultRecord(file.default)
    for extension, render in RENDERERS.items():
        target = ChunkWriter(file, extension)
        target.write(render(record))
        target.finish()
    _mark_made(file)
    # Packs are kept. So is the report before this one, which someone may be downloading.
    earlier = file.default.files.filter(kind=Kind.REPORT, pk__lt=file.pk).exclude(made_at=None)
    earlier.filter(pk__in=list(earlier.values_list("pk", flat=True))[:-1]).delete()


def _mark_made(file: DefaultFile) -> None:
    file.made_at, file.has_failed = clock.now(), False
    file.save(update_fields=["made_at", "has_failed", "size", "sha256"])


def open_file(file: DefaultFile, extension: str, *, by: User) -> Iterator[bytes]:
    """Its content. Reading it counts as opening the book of each released auction."""
    default = file.default
    require_reader(by, default)
    for auction in default.auctions.filter(results__released_at__lte=file.made_at).distinct():
        audit_book_opened(auction, by=by)
    audit.record(f"{file.kind}.downloaded", default, by=by, up_to_entry=file.log_number, format=extension)
    return read_chunks(file, extension)
