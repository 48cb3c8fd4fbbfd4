"""Bids that reached the clearing house outside the portal: how they came, and the second manager's answer."""

from typing import Any

from django import forms

from dmsite.web.forms import Form, LocalTimeField, TextField


class ArrivalForm(Form):
    received_at = LocalTimeField(label="When they reached the clearing house", help_text="To the second.")
    channel = forms.CharField(
        label="How they came",
        max_length=200,
        help_text="Such as: by e-mail from Ann Lee. Give no price or size.",
    )

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.fields["received_at"].widget.attrs["step"] = 1


class EntryAnswerForm(Form):
    granted = forms.TypedChoiceField(
        label="Your answer", coerce=lambda answer: answer == "yes", widget=forms.RadioSelect
    )
    reason = TextField(
        label="Reason", required=False, help_text="Needed for a refusal. Give no price or size."
    )

    def __init__(self, *args: Any, may_approve: bool) -> None:
        super().__init__(*args)
        choice = self.fields["granted"]
        assert isinstance(choice, forms.ChoiceField)
        approve = [("yes", "Approve: these are the bids that the firm sent, at that time")]
        choice.choices = [*(approve if may_approve else []), ("no", "Refuse: they are not entered")]
        choice.error_messages["invalid_choice"] = "Another manager must approve the bids that you entered."
