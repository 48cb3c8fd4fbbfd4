from django.apps import AppConfig
from django.db import connection
from django.db.backends.signals import connection_created


class DmsiteConfig(AppConfig):
    name = "dmsite"

    def ready(self) -> None:
        if connection.vendor == "postgresql":
            from dmsite.db import keepalive

            connection_created.connect(keepalive.watch)
