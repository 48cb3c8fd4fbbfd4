"""Starts the demo in a temporary data folder, ignoring the environment's settings."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile

import django

from dmsite.arguments import RefusingParser


def main(arguments: list[str]) -> None:
    parser = RefusingParser(
        "dms demo", description="Serve a made-up clearing house. Every start begins afresh."
    )
    parser.add_argument("--port", type=int, default=8000, help="8000 by default; 0 takes a free one")
    parser.add_argument(
        "--dev", action="store_true", help="reload when the code changes, show debug pages and print mail"
    )
    options = parser.parse_args(arguments)

    for name in [name for name in os.environ if name.startswith("DMS_")] + [
        "DATABASE_URL",
        "REDIS_URL",
        "EMAIL_URL",
    ]:
        os.environ.pop(name, None)
    home, owner = tempfile.mkdtemp(prefix="dms-demo-"), os.getpid()
    os.environ.update(DMS_HOME=home, DJANGO_SETTINGS_MODULE="waterfall.demo.settings")
    try:
        _serve(options.port, dev=options.dev)
    finally:
        # The server's workers are forked from here and also run this block as they exit.
        if os.getpid() == owner:
            shutil.rmtree(home, ignore_errors=True)


def _serve(port: int, *, dev: bool) -> None:
    django.setup()
    from dmsite.conf import startup
    from dmsite.runtime import serve
    from waterfall.demo.seed import seed_demo

    listener = serve.listen(port)
    startup.prepare_database()
    seed_demo()
    if not dev:
        serve.serve(listener)
        return
    with listener:
        serve.record_address(listener)
        port = listener.getsockname()[1]
    _serve_with_reload(f"{serve.HOST}:{port}")


def _serve_with_reload(address: str) -> None:
    """In another process, so that the data outlives each reload and the seeding's mail is not printed."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    command = [sys.executable, "-m", "django", "runserver", "--nostatic", address]
    with subprocess.Popen(command, env=os.environ | {"DMS_DEBUG": "yes", "PYTHONUNBUFFERED": "1"}) as server:
        try:
            sys.exit(server.wait())
        finally:
            server.terminate()
