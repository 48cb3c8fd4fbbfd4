"""Starts the demo in a home of its own, whatever the environment names."""

import os
import shutil
import tempfile
from argparse import ArgumentParser
from typing import NoReturn

import django

from dmsite.faults import Refused


class _Arguments(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise Refused(f"dms demo: {message}. See `dms demo --help`.")


def main(arguments: list[str]) -> None:
    parser = _Arguments("dms demo", description="Serve a made-up clearing house. Every start begins afresh.")
    parser.add_argument("--port", type=int, default=8000, help="8000 by default; 0 takes a free one")
    port = parser.parse_args(arguments).port

    for name in [name for name in os.environ if name.startswith("DMS_")] + [
        "DATABASE_URL",
        "REDIS_URL",
        "EMAIL_URL",
    ]:
        os.environ.pop(name, None)
    home, owner = tempfile.mkdtemp(prefix="dms-demo-"), os.getpid()
    os.environ.update(DMS_HOME=home, DJANGO_SETTINGS_MODULE="waterfall.demo.settings")
    try:
        _serve(port)
    finally:
        # The server's workers are forked from here, and leave by this way too.
        if os.getpid() == owner:
            shutil.rmtree(home, ignore_errors=True)


def _serve(port: int) -> None:
    django.setup()
    from dmsite import startup
    from dmsite.running import serving
    from waterfall.demo.history import seed

    listener = serving.listen(port)
    startup.prepare()
    seed()
    serving.serve(listener)
