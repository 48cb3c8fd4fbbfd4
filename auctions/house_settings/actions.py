from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import date
from zoneinfo import available_timezones

from django.conf import settings
from django.db import transaction

from auctions.models import Auction, AuctionState
from auctions.preconditions import excusal_request_deadline
from dmsite import house
from dmsite.db import clock
from dmsite.errors import Conflict, FieldError, require
from dmsite.models import HouseSettings
from dmsite.records import audit
from members.locks import lock_register
from members.models import User

MAX_NAME_LENGTH = 100


@transaction.atomic
def change_house_settings(
    *,
    by: User,
    name: str | None = None,
    time_zone: str | None = None,
    holidays: Collection[date] | None = None,
) -> None:
    """Those not given stay, and so do those that the environment sets."""
    lock_register(by)
    row = HouseSettings.objects.first() or HouseSettings(pk=1)
    house.load()
    before = house.current()
    after = house.House(
        before.name if name is None else " ".join(name.split()),
        time_zone or before.time_zone,
        before.holidays if holidays is None else frozenset(holidays),
    )
    after = replace(after, **{each: getattr(before, each) for each in settings.HOUSE_SETTINGS_IN_ENVIRONMENT})
    was, now = _as_stored(before), _as_stored(after)
    if not (changed := {field: value for field, value in now.items() if value != was[field]}):
        return
    require(
        "name" not in changed or (0 < len(after.name) <= MAX_NAME_LENGTH and after.name.isprintable()),
        f"A name is plain text of 1 to {MAX_NAME_LENGTH} characters.",
        "name",
    )
    require(after.time_zone in {"UTC", *available_timezones()}, "There is no such time zone.", "time_zone")
    if moved := list(_moved_deadlines(before, after)):
        raise Conflict(*moved)
    for field, value in changed.items():
        setattr(row, field, value)
    row.save()
    audit.record(
        "house_settings.changed", None, by=by, before={field: was[field] for field in changed}, **changed
    )
    transaction.on_commit(house.load)


def _as_stored(values: house.House) -> dict[str, str | list[str]]:
    return {"name": values.name, "time_zone": values.time_zone, "holidays": sorted(map(str, values.holidays))}


def _moved_deadlines(before: house.House, after: house.House) -> Iterator[FieldError]:
    """Firms rely on the deadline that they were shown, so it may come later but never sooner."""
    field = "holidays" if before.time_zone == after.time_zone else "time_zone"
    announced = Auction.objects.filter(state=AuctionState.ANNOUNCED, default__is_drill=False)
    for auction in announced.select_related("default"):
        shown = excusal_request_deadline(auction, before)
        if shown > clock.now() and excusal_request_deadline(auction, after) < shown:
            yield FieldError(
                f"This would cut short the time to ask to be excused in {auction}. "
                f"Change it after {clock.format_time(shown)}.",
                field,
            )
