from datetime import timedelta
from typing import Any, cast

from django import forms
from django.core.files.uploadedfile import UploadedFile

from auctions.models import Auction, AuctionState
from auctions.setup.forms.defaults import DeclareForm
from dmsite.conf import limits
from dmsite.db import clock
from dmsite.web.forms import Form, MultipleRowsField
from dmsite.web.uploads import TOO_LARGE
from members.models import Firm
from members.register.queries import active_firms
from waterfall.drills.participants import DrillOptions, RobotScope
from waterfall.drills.robots import MAX_SEED

_WEEK = 7 * 24 * 60


class _BaseDrillForm(Form):
    minutes = forms.IntegerField(label="Minutes of bidding", initial=15, min_value=1, max_value=_WEEK)
    seed = forms.IntegerField(
        label="Seed",
        initial=1,
        min_value=0,
        max_value=MAX_SEED,
        help_text="The same number gives the same robots and bids again.",
    )
    auto_release = forms.BooleanField(
        label="Release the result by itself",
        required=False,
        help_text="Two stand-in managers release it at the close. Leave this off to rehearse the decision too.",
    )


class _DrillOptionsForm(_BaseDrillForm):
    """Its cleaned fields are `plan`, and whatever a subclass adds."""

    opens_in = forms.IntegerField(label="Minutes until the opening", initial=0, min_value=0, max_value=_WEEK)
    robot_scope = forms.ChoiceField(
        label="Robots bid for",
        choices=RobotScope.choices,
        initial=RobotScope.UNSTAFFED,
        widget=forms.RadioSelect,
        help_text="They are keen, cautious, mistaken or absent. A trader who bids always takes over from a robot.",
    )
    players = MultipleRowsField(
        Firm.objects.none(),
        label="Firms that people play",
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        cast("forms.ModelMultipleChoiceField[Firm]", self.fields["players"]).queryset = active_firms()

    def clean(self) -> dict[str, Any]:
        fields = self.cleaned_data
        if fields.get("players") and fields.get("robot_scope") == RobotScope.UNSTAFFED:
            self.add_error(
                "robot_scope", f"You have chosen firms below, so choose “{RobotScope.OTHERS.label}”."
            )
        if not self.errors:
            fields["plan"] = DrillOptions(
                lasts=timedelta(minutes=fields.pop("minutes")),
                opens_in=timedelta(minutes=fields.pop("opens_in")),
                **{name: fields.pop(name) for name in ("robot_scope", "players", "auto_release", "seed")},
            )
        return fields


_LAST_FIELDS = ["opens_in", "minutes", "seed", "auto_release", "robot_scope", "players"]


class RegisterDrillForm(_DrillOptionsForm, DeclareForm):
    lot_count = forms.TypedChoiceField(
        label="Lots",
        coerce=int,
        initial=2,
        choices=[
            *((count, f"Make up {count} lot{'s' * (count > 1)}, and announce") for count in (1, 2, 3, 5)),
            (0, "I will build them in a draft"),
        ],
        help_text="In a draft you import positions and set the times as in a real default.",
    )
    field_order = [*DeclareForm.field_order, *DeclareForm.base_fields, "lot_count", *_LAST_FIELDS]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["defaulter"].label = "The member that pretends to default"


class PastDrillForm(_DrillOptionsForm):
    past = forms.ModelChoiceField(
        Auction.objects.filter(state=AuctionState.RELEASED).select_related("default").order_by("-pk"),
        label="The auction to run again",
    )
    field_order = ["past", *_LAST_FIELDS]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        vars(self.fields["past"])["label_from_instance"] = _auction_label


def _auction_label(auction: Auction) -> str:
    return (
        f"{'Drill: ' if auction.default.is_drill else ''}{auction} ({clock.format_time(auction.window[1])})"
    )


class CaseDrillForm(_BaseDrillForm):
    file = forms.FileField(
        label="A case file",
        widget=forms.FileInput(
            {"accept": ".json", "data-most-bytes": limits.UPLOAD_BYTES, "data-too-large": TOO_LARGE}
        ),
    )
    with_robots = forms.BooleanField(
        label="Robots bid for the parties that have no bids in the case", required=False
    )
    field_order = ["file", "minutes", "seed", "with_robots"]

    def clean_file(self) -> bytes:
        file: UploadedFile = self.cleaned_data["file"]
        if (file.size or 0) > limits.UPLOAD_BYTES:
            raise forms.ValidationError(TOO_LARGE)
        return bytes(file.read())
