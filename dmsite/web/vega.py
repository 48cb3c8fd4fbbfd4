"""The Vega libraries for browsers. vl-convert carries them, so they are bundled without a network, once."""

import fcntl
import gzip
import logging
import os
import subprocess
import sys
import time
from functools import cache
from importlib.metadata import version
from pathlib import Path

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from dmsite.web.middleware import Handler

log = logging.getLogger(__name__)

_BUILD = "import sys, vl_convert; sys.stdout.buffer.write(vl_convert.javascript_bundle().encode())"
_BUILD_SECONDS = 60
# A page that refreshes itself would otherwise start a failing build every few seconds.
_RETRY_SECONDS = 60


@cache
def _name() -> str:
    return f"vega-{version('vl-convert-python')}.js"


def bundle_url() -> str:
    # Not under STATIC_URL, which a development server answers by itself.
    return f"/libraries/{_name()}"


def bundle_file() -> Path:
    """The compressed bundle. A process of its own builds it, since vl-convert would hold this one's GIL."""
    path: Path = settings.HOME / "cache" / f"{_name()}.gz"
    if path.exists():
        return path
    path.parent.mkdir(mode=0o700, exist_ok=True)
    with path.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not path.exists():
            command = [sys.executable, "-P", "-c", _BUILD]
            built = subprocess.run(command, capture_output=True, check=True, timeout=_BUILD_SECONDS)
            with path.with_suffix(".part").open("wb") as draft:
                draft.write(gzip.compress(built.stdout, 6))
                draft.flush()
                os.fsync(draft.fileno())
            Path(draft.name).replace(path)
    return path


def serve_bundle(get_response: Handler) -> Handler:
    """Like any static file, it needs no session or database."""

    retry_at = 0.0

    def middleware(request: HttpRequest) -> HttpResponse:
        nonlocal retry_at
        if request.path != bundle_url() or request.method not in ("GET", "HEAD"):
            return get_response(request)
        if time.monotonic() < retry_at:
            return HttpResponse(status=503)
        try:
            content = bundle_file().read_bytes()
        except (OSError, subprocess.SubprocessError):
            log.exception("The chart library could not be built")
            retry_at = time.monotonic() + _RETRY_SECONDS
            return HttpResponse(status=503)
        headers = {"Cache-Control": "public, max-age=31536000, immutable", "Vary": "Accept-Encoding"}
        if "gzip" in request.headers.get("Accept-Encoding", ""):
            headers["Content-Encoding"] = "gzip"
        else:
            content = gzip.decompress(content)
        headers["Content-Length"] = str(len(content))
        return HttpResponse(content, content_type="text/javascript; charset=utf-8", headers=headers)

    return middleware
