"""Deadlines that follow from an auction's times."""

from collections.abc import Collection
from datetime import UTC, date, datetime, time, timedelta, tzinfo

from auctions.rules.rulebooks import Rulebook

# An interpretation: the terms do not define a business hour.
BUSINESS_DAY = (time(9), time(17))
BUSINESS_WEEKDAYS = range(5)


def excusal_deadline(
    rulebook: Rulebook,
    *,
    announced_at: datetime,
    opens_at: datetime,
    zone: tzinfo,
    holidays: Collection[date] = (),
) -> datetime:
    """The last moment at which a party may ask to be excused [2.4]."""
    rule = rulebook.excusal_deadline
    if rule.after_publication:
        return announced_at + rule.after_publication
    if (
        rule.short_notice
        and rule.business_time_on_short_notice
        and opens_at - announced_at < rule.short_notice
    ):
        return min(
            opens_at, after_business_time(announced_at, rule.business_time_on_short_notice, zone, holidays)
        )
    return opens_at - (rule.before_opening or timedelta(0))


def after_business_time(
    start: datetime, length: timedelta, zone: tzinfo, holidays: Collection[date] = ()
) -> datetime:
    day = start.astimezone(zone).date()
    while True:
        if day.weekday() in BUSINESS_WEEKDAYS and day not in holidays:
            begins, ends = (datetime.combine(day, hour, zone).astimezone(UTC) for hour in BUSINESS_DAY)
            begins = max(begins, start)
            if length <= ends - begins:
                return begins + length
            length -= max(ends - begins, timedelta(0))
        day += timedelta(days=1)
