from typing import Any

from django import forms

from auctions import wording
from auctions.rules import Rulebook
from dmsite.forms import Form

_NEEDED = {"required": "You must accept this to see the lots."}


class UndertakingForm(Form):
    confidentiality = forms.BooleanField(label=wording.CONFIDENTIALITY, error_messages=_NEEDED)
    inside_information = forms.BooleanField(label=wording.INSIDE_INFORMATION, error_messages=_NEEDED)

    def __init__(self, *args: Any, rulebook: Rulebook, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not rulebook.insider_list:
            del self.fields["inside_information"]
