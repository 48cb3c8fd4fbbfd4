"""The clearing house's name, time zone and holidays: the environment's, else the console's, else the defaults.

Each request, job and command begins with `load`, so a change holds at once in every process. Reading costs no query.
"""

import threading
from dataclasses import dataclass
from datetime import date
from zoneinfo import ZoneInfo

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from dmsite.models import HouseSettings
from dmsite.web.middleware import Handler

_thread = threading.local()
_latest: HouseSettings | None = None
"""For a thread that loads nothing, such as the one that says that the database is not answering."""


@dataclass(frozen=True, slots=True)
class House:
    name: str
    time_zone: str
    holidays: frozenset[date]

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)


def current() -> House:
    row = getattr(_thread, "row", None) or _latest or HouseSettings()
    fixed = settings.HOUSE_SETTINGS_IN_ENVIRONMENT
    return House(
        row.name if row.name and "name" not in fixed else settings.HOUSE_NAME,
        row.time_zone if row.time_zone and "time_zone" not in fixed else settings.TIME_ZONE,
        settings.HOUSE_HOLIDAYS if "holidays" in fixed else frozenset(map(date.fromisoformat, row.holidays)),
    )


def house_name() -> str:
    return current().name


def load() -> None:
    use(HouseSettings.objects.first() or HouseSettings())


def use(row: HouseSettings) -> None:
    global _latest
    _thread.row = _latest = row
    if (house := current()).time_zone == settings.TIME_ZONE:
        timezone.deactivate()
    else:
        timezone.activate(house.zone)


def load_for_pages(get_response: Handler) -> Handler:
    """The API loads them itself, once it has a good token."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if not request.path_info.startswith("/api/"):
            load()
        return get_response(request)

    return middleware
