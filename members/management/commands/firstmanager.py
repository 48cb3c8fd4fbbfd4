from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandParser

from dmsite.conf import startup
from members.people.actions.command_line import invite_first_manager


class Command(BaseCommand):
    help = "Print an invitation link for the first manager. It works only while there is no manager."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--email", required=True)
        parser.add_argument("--name", required=True)

    def handle(self, *_: str, **options: Any) -> None:
        startup.prepare_database()
        link = invite_first_manager(email=options["email"], name=options["name"])
        self.stdout.write(settings.SITE_URL + link)
