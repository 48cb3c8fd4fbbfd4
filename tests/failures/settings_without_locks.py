"""The control for the races: the same product, except that no row is ever locked."""

from django.db.models import QuerySet

from tests.failures.settings import *  # noqa: F403

QuerySet.select_for_update = lambda self, **_: self.all()
