from typing import Any

from django.core.management.base import BaseCommand

from dmsite.conf import startup
from dmsite.records import keys


class Command(BaseCommand):
    help = "Print the clearing house's public key, with which a firm checks its receipts."
    requires_system_checks = []

    def handle(self, **_: Any) -> str:
        startup.prepare_database()
        if doubt := startup.empty_installation_warning():
            self.stderr.write(doubt)
        return keys.public_key()
