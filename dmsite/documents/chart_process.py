"""Draws a PDF's charts and typesets it. A web process hands any PDF that has a chart to a child process.

vl-convert stops every other thread for a whole chart, and under `ulimit -v` it ends the process that calls it.
The child runs this file by itself, so it imports nothing of the project's.
"""

import json
import logging
import re
import subprocess
import sys
import threading
from functools import cache
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import typst

log = logging.getLogger(__name__)

_CHILD_SECONDS = 100
_NOT_DRAWN = (
    '<svg xmlns="http://www.w3.org/2000/svg" width="600" height="30" viewBox="0 0 600 30">'
    '<text y="20" font-size="13" fill="#566072">The server could not draw this chart.</text></svg>'
)
# Typst's own fonts cover Latin, Greek and Cyrillic letters, punctuation and the minus sign.
_NEEDS_A_FONT = re.compile("[^\x00-\u024f\u0370-\u045f\u2000-\u206f\u20ac\u2212\ufffd]")
_one_child = threading.Lock()
_is_enabled = False


def enable() -> None:
    """Call this in a web process."""
    global _is_enabled
    _is_enabled = True


def typeset(template: str, paper: dict[str, Any], timestamp: int) -> bytes:
    """The PDF. A block of the paper that has a `spec` is a chart."""
    if not (_is_enabled and any("spec" in block for block in paper["blocks"])):
        return _typeset_here(template, paper, timestamp)
    try:
        return _typeset_in_child(template, paper, timestamp)
    except subprocess.CalledProcessError as error:
        log.error("A chart could not be drawn", extra={"facts": {"status": error.returncode}})
    blocks = [block | {"spec": ""} if "spec" in block else block for block in paper["blocks"]]
    return _typeset_in_child(template, paper | {"blocks": blocks}, timestamp)


def _typeset_in_child(template: str, paper: dict[str, Any], timestamp: int) -> bytes:
    with _one_child:
        return subprocess.run(
            [sys.executable, "-P", __file__],
            input=json.dumps([template, paper, timestamp]).encode(),
            stdout=subprocess.PIPE,
            # Its errors could quote a bid.
            stderr=subprocess.DEVNULL,
            check=True,
            timeout=_CHILD_SECONDS,
        ).stdout


def _typeset_here(template: str, paper: dict[str, Any], timestamp: int) -> bytes:
    # Typst starts threads, which a fork would lose, so it is loaded only by a process that renders.
    import typst

    blocks = [
        block | {"svg": draw(block["spec"]) if block["spec"] else _NOT_DRAWN} if "spec" in block else block
        for block in paper["blocks"]
    ]
    inputs = {"paper": json.dumps(paper | {"blocks": blocks})}
    return typst.compile(template, font_paths=_fonts(), sys_inputs=inputs, timestamp=timestamp)


def draw(spec: str) -> str:
    """The SVG of a Vega-Lite specification."""
    import vl_convert

    # No address is allowed: a chart never fetches anything.
    return vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])


def can_print(text: str) -> bool:
    """Whether there is a font for each letter. Typst says so only when it is asked for PDF/A."""
    import typst

    if letters := "".join(sorted(filter(str.isalpha, set(_NEEDS_A_FONT.findall(text))))):
        try:
            typst.compile(
                b"#sys.inputs.letters",
                font_paths=_fonts(),
                sys_inputs={"letters": letters},
                pdf_standards="a-2b",
                timestamp=0,
            )
        except typst.TypstError:
            return False
    return True


@cache
def _fonts() -> "typst.Fonts":
    """The system's too, because Typst's own have no Chinese, Japanese or Korean."""
    import typst

    return typst.Fonts()


if __name__ == "__main__":
    import resource

    # A core file would hold the bids that were being drawn.
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    sys.stdout.buffer.write(_typeset_here(*json.load(sys.stdin)))
