from django.apps import AppConfig
from django.core import checks
from django.db import connection
from django.db.backends.signals import connection_created

from dmsite.documents.checks import check_fonts


class DmsiteConfig(AppConfig):
    name = "dmsite"

    def ready(self) -> None:
        checks.register(check_fonts, "fonts", deploy=True)
        if connection.vendor == "postgresql":
            from dmsite.db import keepalive, replication

            connection_created.connect(keepalive.watch)
            checks.register(replication.check_replication, deploy=True)
