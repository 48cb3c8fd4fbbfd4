from datetime import datetime
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from dmsite.db import clock
from dmsite.records import audit
from dmsite.runtime.backups import actions


class Command(BaseCommand):
    help = "Load a backup into an empty database of either kind. Put the keys back in DMS_HOME first."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")

    def handle(self, *, file: Path, **_: Any) -> str:
        made_at = datetime.fromisoformat(actions.restore(file).made_at)
        return (
            f"Restored the backup of {clock.format_time(made_at, seconds=True)}. "
            f"Its audit log ends at entry {audit.current_head().number}.\nRun `dms verify` next."
        )
