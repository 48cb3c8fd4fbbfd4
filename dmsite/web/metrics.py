"""/metrics for Prometheus. Every label is a route, a job or a fixed word, so none holds a price, a size or a name.

Each web process writes its counts to a file once a second, and whichever is asked adds up the files. The library's own
multiprocess mode maps its files into memory, so a full disk would kill the process.
"""

import os
import shutil
import socket
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from uuid import uuid4

import prometheus_client as prometheus
from django.conf import settings
from django.db import Error
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.crypto import constant_time_compare
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.parser import text_string_to_metric_families

from dmsite.db import pool
from dmsite.runtime import job_status
from dmsite.web.middleware import Handler

PATH = "/metrics"
ENVIRON_KEY = "dms.visit"
_METHODS = {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}
_SECONDS = (0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60)
_CAUSES = {
    401: "no_access",
    403: "no_access",
    404: "no_access",
    413: "too_large",
    429: "rate_limit",
    503: "unavailable",
}

_registry = prometheus.CollectorRegistry()
_requests = prometheus.Counter("dms_requests", "Requests.", ["route", "method", "status"], registry=_registry)
_request_seconds = prometheus.Histogram(
    "dms_request_seconds", "From a request's arrival to its answer.", buckets=_SECONDS, registry=_registry
)
_submissions = prometheus.Counter("dms_submissions", "Submissions of bids.", ["outcome"], registry=_registry)
_submission_seconds = prometheus.Histogram(
    "dms_submission_seconds",
    "From a submission's arrival to its answer.",
    buckets=_SECONDS,
    registry=_registry,
)
_refusals = prometheus.Counter(
    "dms_refusals", "Submissions that were not stored.", ["cause"], registry=_registry
)
_starting, _writing = threading.Lock(), threading.Lock()
_current = threading.local()


@dataclass(slots=True)
class Visit:
    """What Django has learnt of a request, for whoever counts it."""

    route: str = ""
    cause: str = ""


def note_refusal(cause: str) -> None:
    """Why the submission that this thread is answering was refused."""
    if visit := getattr(_current, "visit", None):
        visit.cause = cause


def count_request(visit: Visit, method: str, status: int, seconds: float) -> None:
    if settings.METRICS_TOKEN:
        _requests.labels(visit.route, method if method in _METHODS else "other", status).inc()
        _request_seconds.observe(seconds)
        _own_file()


def count_submission(visit: Visit, status: int, seconds: float, *, is_stored: bool) -> None:
    _submissions.labels("stored" if is_stored else "failed" if status >= 500 else "refused").inc()
    _submission_seconds.observe(seconds)
    if not is_stored:
        _refusals.labels(
            _CAUSES.get(status) or ("error" if status >= 500 else visit.cause or "invalid")
        ).inc()


def reset() -> None:
    """At the server's start. Until then an ended process's counts stay in the sum, so that no counter falls."""
    shutil.rmtree(_folder(), ignore_errors=True)


def _folder() -> Path:
    return Path(settings.HOME, "metrics", socket.gethostname())


def _own_file() -> str:
    # Not the lock for writing: the event loop calls this, and must never wait for the disk.
    with _starting:
        return _start_writing(os.getpid())


@cache
def _start_writing(_pid: int) -> str:
    """Gives the name of this process's file."""
    name = f"{uuid4().hex}.prom"

    def keep_writing() -> None:
        while True:
            time.sleep(1)
            _write(name)

    threading.Thread(target=keep_writing, daemon=True).start()
    return name


def _write(name: str) -> None:
    # /healthz reports a disk that takes no writes.
    with _writing, suppress(OSError):
        if settings.METRICS_TOKEN:
            _folder().mkdir(mode=0o700, parents=True, exist_ok=True)
            prometheus.write_to_textfile(str(_folder() / name), _registry)


class _Site:
    def collect(self) -> Iterator[Metric]:
        yield from _sum_of_processes()
        yield from _jobs()


def _sum_of_processes() -> Iterator[Metric]:
    # Its own counts go through its file too. Otherwise the next process to be asked could give a lower sum.
    _write(_own_file())
    families: dict[str, Metric] = {}
    sums: dict[tuple[str, str, tuple[tuple[str, str], ...]], float] = defaultdict(float)
    for file in _folder().glob("*.prom"):
        for family in text_string_to_metric_families(file.read_text()):
            if not family.name.endswith("_created"):
                families.setdefault(family.name, Metric(family.name, family.documentation, family.type))
                for sample in family.samples:
                    sums[family.name, sample.name, tuple(sample.labels.items())] += sample.value
    for (family_name, name, labels), value in sums.items():
        families[family_name].add_sample(name, dict(labels), value)
    yield from families.values()


def _jobs() -> Iterator[Metric]:
    # Prometheus keeps the label `job` for itself.
    lag = GaugeMetricFamily("dms_job_lag_seconds", "How long a job's work has waited.", labels=["name"])
    runs = CounterMetricFamily("dms_job_runs", "Rows that a job has done.", labels=["name"])
    failures = CounterMetricFamily("dms_job_failures", "A job's failures.", labels=["name"])
    # The other figures matter most while the database is away.
    with suppress(Error):
        pool.replace_dropped_connections()
        for name, status in sorted(job_status.statuses().items()):
            lag.add_metric([name], status.lag)
            runs.add_metric([name], status.runs)
            failures.add_metric([name], status.failures)
    yield from (lag, runs, failures)


def _answer(request: HttpRequest) -> HttpResponse:
    if not settings.METRICS_TOKEN:
        return JsonResponse({"detail": "Metrics are off."}, status=404)
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "bearer" or not constant_time_compare(token.strip(), settings.METRICS_TOKEN):
        return JsonResponse(
            {"detail": "Send the metrics token."}, status=401, headers={"WWW-Authenticate": "Bearer"}
        )
    registry = prometheus.CollectorRegistry()
    registry.register(_Site())  # type: ignore[arg-type,unused-ignore]
    return HttpResponse(
        prometheus.generate_latest(registry),
        content_type="text/plain; version=0.0.4; charset=utf-8",
        headers={"Cache-Control": "no-store"},
    )


def serve_and_count(get_response: Handler) -> Handler:
    """Answers ahead of the checks on host and scheme, since Prometheus asks each host by its address."""

    def middleware(request: HttpRequest) -> HttpResponse:
        started = time.monotonic()
        _current.visit = visit = request.META.get(ENVIRON_KEY) or Visit()
        response = _answer(request) if request.path == PATH else get_response(request)
        visit.route = request.resolver_match.route if request.resolver_match else ""
        # The gateway counts its own, once each, however often it tries them.
        if ENVIRON_KEY not in request.META:
            count_request(visit, request.method or "", response.status_code, time.monotonic() - started)
        return response

    return middleware
