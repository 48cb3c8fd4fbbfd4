from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandParser

from dmsite.conf import startup
from members.people.actions.command_line import reset_manager


class Command(BaseCommand):
    help = "Print a link that resets a locked-out manager's sign-in, where no two other managers can."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--email", required=True)

    def handle(self, *_: str, **options: Any) -> None:
        startup.prepare_database()
        link = reset_manager(email=options["email"])
        self.stdout.write(settings.SITE_URL + link)
