"""Proposing how a held close ends, and the second manager's answer."""

from collections.abc import Iterable
from typing import Any

from django import forms

from auctions.closing.queries import AffectedFirm
from auctions.models import Auction
from dmsite.web.forms import Form, LocalTimeField, MultipleRowsField, TextField

_PUBLIC = "Every participant reads it, so name no firm."


class ReopenForm(Form):
    until = LocalTimeField(label="The new close")
    reason = TextField(label="Reason", rows=2, help_text=_PUBLIC)
    overrun_reason = TextField(
        label="Why the close must be later than the terms allow",
        rows=2,
        required=False,
        help_text="Needed only for a close after the latest time above [5.9]. Every participant reads it.",
    )


class GoAheadForm(Form):
    reason = TextField(label="Reason", rows=2, help_text=_PUBLIC)

    def __init__(self, *args: Any, auction: Auction, firms: Iterable[AffectedFirm]) -> None:
        super().__init__(*args)
        others = auction.parties.filter(is_admitted=True).exclude(
            pk__in=[firm.party.pk for firm in firms if firm.kept_out]
        )
        self.fields["named"] = MultipleRowsField(
            others.exclude(requirements={}),
            label="Other firms that the outage kept out",
            help_text="Tick any that could not reach the portal, and so left no record. This is the last chance.",
            required=False,
            widget=forms.CheckboxSelectMultiple,
        )


class HoldAnswerForm(Form):
    # So that a manager approves the proposal that the page showed, and not one made since.
    proposal = forms.IntegerField(widget=forms.HiddenInput)
    granted = forms.TypedChoiceField(
        label="Your answer", coerce=lambda answer: answer == "yes", widget=forms.RadioSelect
    )
    reason = TextField(label="Reason", rows=2, required=False, help_text="Needed to send it back.")

    def __init__(self, *args: Any, may_approve: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        choice = self.fields["granted"]
        assert isinstance(choice, forms.ChoiceField)
        approve = [("yes", "Approve, and tell everyone")] if may_approve else []
        choice.choices = [*approve, ("no", "Send it back: the close stays held")]
        choice.error_messages["invalid_choice"] = "Another manager must approve what you proposed."
