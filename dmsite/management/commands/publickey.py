from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from dmsite.conf import startup
from dmsite.records import key_history, keys


class Command(BaseCommand):
    help = "Print the clearing house's public key, with which a firm checks its receipts."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--all",
            action="store_true",
            dest="every",
            help="the retired keys too, one to a line, newest first",
        )

    def handle(self, *, every: bool, **_: Any) -> str:
        startup.prepare_database()
        if doubt := startup.empty_installation_warning():
            self.stderr.write(doubt)
        retired = key_history.retired_keys() if every else []
        return "\n".join([keys.public_key(), *(each.public_key for each in retired)])
