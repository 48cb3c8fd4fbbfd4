from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandParser

from dmsite.runtime.backups import actions


class Command(BaseCommand):
    help = "Write the whole database to a new file, while the site runs. The keys are not in it."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")

    def handle(self, *, file: Path, **_: Any) -> str:
        manifest = actions.create_backup(file)
        if manifest.only_sqlite_holds:
            self.stderr.write(actions.only_sqlite_warning(manifest))
        return (
            f"Wrote {file}.\nThe keys are not in it, and it cannot be restored without them. "
            f"Keep a copy of {settings.MASTER_KEY_FILE.parent} in another safe place."
        )
