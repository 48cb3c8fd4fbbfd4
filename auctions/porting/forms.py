from typing import Any, cast

from django import forms

from auctions.models import Default
from auctions.porting.queries import possible_members
from dmsite.web.forms import Form, LocalTimeField, TextField
from members.models import Firm


class OfferForm(Form):
    member = forms.ModelChoiceField(Firm.objects.none(), label="The member that would take it")
    deadline = LocalTimeField(label="It must accept before", help_text="The offer lapses then.")

    def __init__(self, *args: Any, default: Default, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        cast("forms.ModelChoiceField[Firm]", self.fields["member"]).queryset = possible_members(default)


class RefusalForm(Form):
    reason = TextField(label="Reason", required=False, rows=2, help_text="The clearing house reads it.")


class WithdrawalForm(Form):
    reason = TextField(label="Reason", rows=2, help_text="The member reads it.")
