from datetime import date
from functools import cache
from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.conf import settings

from auctions.house_settings.actions import MAX_NAME_LENGTH
from dmsite import house
from dmsite.conf.holidays import parse_holidays
from dmsite.errors import Refused
from dmsite.web.forms import Form, TextField


@cache
def _zones() -> list[tuple[str, str]]:
    places = {name for name in available_timezones() if "/" in name and not name.startswith("Etc/")}
    return [(name, name) for name in ("UTC", *sorted(places))]


class HouseSettingsForm(Form):
    name = forms.CharField(label="Name", max_length=MAX_NAME_LENGTH, help_text="On pages, mail and reports.")
    time_zone = forms.ChoiceField(
        label="Time zone",
        help_text="Times are shown and typed in it. An announced opening or close does not move.",
    )
    holidays = TextField(
        label="Business holidays",
        required=False,
        rows=6,
        max_length=20_000,
        help_text="One date a line, such as 2027-12-25. Where a rulebook counts business hours, it skips these days.",
    )

    def __init__(self, *args: Any) -> None:
        now = house.current()
        shown = {
            "name": now.name,
            "time_zone": now.time_zone,
            "holidays": "\n".join(sorted(map(str, now.holidays))),
        }
        super().__init__(*args, initial=shown)
        zones = self.fields["time_zone"]
        assert isinstance(zones, forms.ChoiceField)
        zones.choices = list(dict.fromkeys([*_zones(), (now.time_zone, now.time_zone)]))
        for name, variable in settings.HOUSE_SETTINGS_IN_ENVIRONMENT.items():
            self.fields[name].disabled = True
            self.fields[name].help_text = f"The server's {variable} sets this. Unset that to change it here."

    def clean_holidays(self) -> frozenset[date]:
        try:
            return parse_holidays(self.cleaned_data["holidays"], "")
        except Refused as refusal:
            raise forms.ValidationError(str(refusal)) from None
