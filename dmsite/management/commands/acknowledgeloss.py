from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from dmsite.conf import startup
from dmsite.errors import require
from dmsite.records import log_losses


class Command(BaseCommand):
    help = "End the alarm after the audit log has gone backwards. The loss stays on record, and a close stays held."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--reason", required=True, help="what happened and what was done, for the audit log"
        )

    def handle(self, *, reason: str, **_: Any) -> str:
        require(reason.strip() and reason.isprintable(), "Say what happened, in one line.", "--reason")
        startup.prepare_database()
        require(log_losses.acknowledge(reason.strip()), "There is no loss to acknowledge.")
        return "The loss is acknowledged. The close of any auction that was running is still held."
