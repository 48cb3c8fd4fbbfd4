"""The `dms` command: Django's management commands, and a few that run without settings or a database."""

import os
import sys
from pkgutil import resolve_name

STANDALONE = {"replay": "waterfall.replay_command:main", "check": "auctions.files.check_command:main"}


def main() -> None:
    name, *arguments = sys.argv[1:] or ["help"]
    # With options alone, `check` is Django's own.
    djangos_check = name == "check" and (not arguments or arguments[0].startswith("-"))
    if name in STANDALONE and not djangos_check:
        sys.exit(resolve_name(STANDALONE[name])(arguments))

    from django.core.management import execute_from_command_line

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "dmsite.settings")
    execute_from_command_line(["dms", name, *arguments])
