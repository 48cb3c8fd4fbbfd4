from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandParser

from dmsite.conf import startup
from members.people.actions.command_line import approve_for_lone_manager


class Command(BaseCommand):
    help = "Give the second approval to a change of access, in a house that is down to one manager."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("number", type=int, help="the change's number on the People page")

    def handle(self, *_: str, **options: Any) -> None:
        startup.prepare_database()
        link = approve_for_lone_manager(number=options["number"]).link
        self.stdout.write(settings.SITE_URL + link if link else "Approved.")
