from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from dmsite.runtime import serve


class Command(BaseCommand):
    help = "Migrate, then serve the site. Without REDIS_URL, do the background work too."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--port", type=int, default=serve.PORT, help="8000 by default; 0 takes a free one"
        )
        parser.add_argument("--host", default=serve.HOST, help="127.0.0.1 by default")

    def handle(self, *, port: int, host: str, **_: Any) -> None:
        serve.serve(serve.listen(port, host))
