"""Draws a web process's charts in a child process.

vl-convert stops every other thread for a whole chart, and under `ulimit -v` it ends the process that calls it.
"""

import json
import logging
import subprocess
import sys
import threading
from contextlib import suppress

log = logging.getLogger(__name__)
_lock = threading.Lock()
_is_enabled = False
_child: subprocess.Popen[str] | None = None


class NotDrawn(Exception):
    pass


def enable() -> None:
    global _is_enabled
    _is_enabled = True


def draw(spec: str) -> str:
    """The SVG of a Vega-Lite specification, which is one line of JSON."""
    global _child
    if not _is_enabled:
        return _draw_here(spec)
    with _lock:
        if _child is None or _child.poll() is not None:
            # Its errors could quote a bid, so they go nowhere. It ends when its input closes.
            pipe, command = subprocess.PIPE, [sys.executable, "-P", __file__]
            _child = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, text=True)
        assert _child.stdin is not None
        assert _child.stdout is not None
        with suppress(OSError, ValueError):
            print(spec, file=_child.stdin, flush=True)
            return str(json.loads(_child.stdout.readline()))
        _child.kill()
        log.error("A chart could not be drawn", extra={"facts": {"status": _child.wait()}})
        raise NotDrawn


def _draw_here(spec: str) -> str:
    import vl_convert

    # No address is allowed: a chart never fetches anything.
    return vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])


if __name__ == "__main__":
    import resource

    # A core file would hold the bids that were being drawn.
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    for line in sys.stdin:
        print(json.dumps(_draw_here(line)), flush=True)
