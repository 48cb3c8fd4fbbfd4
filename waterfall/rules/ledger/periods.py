"""Cooling-off periods: runs of defaults whose assessments are capped together."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

from waterfall.rules.ledger.events import CoolingOff


class Period(NamedTuple):
    first_day: date
    last_day: date
    defaults: tuple[str, ...]


def cooling_off_periods(dates: Mapping[str, date], terms: CoolingOff) -> list[Period]:
    """From each default's date, earliest first."""
    periods: list[Period] = []
    for default, day in dates.items():
        period = periods.pop() if periods and day <= periods[-1].last_day else Period(day, day, ())
        last = min(
            day.toordinal() + terms.days,
            period.first_day.toordinal() + terms.longest_days,
            date.max.toordinal(),
        )
        periods.append(Period(period.first_day, date.fromordinal(last), (*period.defaults, default)))
    return periods
