"""Whether the database and the disk take writes, and background work is getting done."""

import os
import shutil
import tempfile
import time
from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.db import Error, connection
from django.http import HttpRequest, HttpResponse, JsonResponse

from dmsite.db import clock, pool
from dmsite.models import Heartbeat
from dmsite.runtime import job_status
from dmsite.web.middleware import Handler

PATHS = ("/healthz", "/healthz/")
LATE_AFTER = timedelta(seconds=12)
LEAST_FREE_BYTES = 32 * 2**20


def _heartbeat_file() -> Path:
    """SQLite has one writer at a time, and a heartbeat should not make a bid wait."""
    return Path(settings.HOME, "heartbeat")


def record_heartbeat() -> None:
    if connection.vendor == "sqlite":
        _heartbeat_file().touch(mode=0o600)
    else:
        Heartbeat.objects.bulk_create(
            [Heartbeat(pk=1, at=clock.now())],
            update_conflicts=True,
            unique_fields=["pk"],
            update_fields=["at"],
        )


def scheduler_is_late() -> bool:
    if connection.vendor != "sqlite":
        return not Heartbeat.objects.filter(at__gt=clock.now() - LATE_AFTER).exists()
    file = _heartbeat_file()
    return not file.exists() or time.time() - file.stat().st_mtime > LATE_AFTER.total_seconds()


def _is_locked() -> bool:
    """Whether a session that holds a lock has fallen silent, or one has waited long. Live holders speak every 3 s."""
    if connection.vendor != "postgresql":
        return False
    with connection.cursor() as cursor:
        cursor.execute(
            """
            SELECT 1 FROM pg_stat_activity
            WHERE datname = current_database() AND state_change < clock_timestamp() - interval '6 seconds' AND (
                wait_event_type = 'Lock' OR state = 'idle in transaction' AND (
                    backend_xid IS NOT NULL OR pid IN (SELECT pid FROM pg_locks WHERE locktype = 'advisory')
                )
            )
            """
        )
        return cursor.fetchone() is not None


def _disk_trouble() -> str:
    """Of the home, and of the folder in which the frames of workbooks are made."""
    try:
        for folder in {str(settings.HOME), tempfile.gettempdir()}:
            if shutil.disk_usage(folder).free < LEAST_FREE_BYTES:
                return "full"
            with tempfile.TemporaryFile(dir=folder) as probe:
                os.write(probe.fileno(), bytes(4096))
    except OSError:
        return "unwritable"
    return ""


def _findings() -> dict[str, str]:
    """The keys after the first two appear only when they have something to report."""
    is_late = scheduler_is_late()
    findings = {"database": "locked" if _is_locked() else "ok", "sweep": "late" if is_late else "ok"}
    if disk := _disk_trouble():
        findings["disk"] = disk
    jobs = [f"{name} is {trouble}" for name, job in job_status.statuses().items() if (trouble := job.trouble)]
    if jobs and not is_late:
        findings["jobs"] = ", ".join(sorted(jobs))
    return findings


def _response(findings: dict[str, str]) -> HttpResponse:
    status = 200 if set(findings.values()) == {"ok"} else 503
    return JsonResponse(findings, status=status, headers={"Cache-Control": "no-store"})


def database_down() -> HttpResponse:
    return _response({"database": "down", "sweep": "unknown"})


def healthz(get_response: Handler) -> Handler:
    """Answers ahead of the checks on host and scheme: a load balancer asks by address, in plain HTTP."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path not in PATHS:
            return get_response(request)
        try:
            pool.replace_dropped_connections()
            Heartbeat.objects.exists()
            return _response(_findings())
        except Error:
            return database_down()

    return middleware
