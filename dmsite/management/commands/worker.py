from typing import Any

from django.core.management.base import BaseCommand

from dmsite.runtime import worker


class Command(BaseCommand):
    help = "Do the background work: Celery's workers and beat, on the Redis that REDIS_URL names."
    requires_system_checks = []

    def handle(self, **_: Any) -> None:
        worker.run_worker()
