from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand

from dmsite.records import keys
from dmsite.runtime import key_rotation


class Command(BaseCommand):
    help = "Replace the master key. Stop the services on every host first. It is safe to interrupt."
    requires_system_checks = []

    def handle(self, **_: Any) -> str:
        rotation = key_rotation.rotate_master_key()
        for row in rotation.damaged:
            self.stderr.write(f"The key of {row} was already damaged, and is left as it was.")
        return (
            f"The master key is replaced. Give members the new public key: {keys.public_key()}\n"
            f"Copy {settings.MASTER_KEY_FILE.parent} to every other host and to its safe place, then make a backup.\n"
            f"Earlier backups need the old key, which is kept as {rotation.retired_file}."
        )
