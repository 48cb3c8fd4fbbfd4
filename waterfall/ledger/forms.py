from typing import Any

from django import forms

from dmsite import money
from dmsite.web.forms import Form, TextField
from waterfall.ledger.standing import DefaultStanding


class ApproveConclusionForm(Form):
    def __init__(self, *args: Any, standing: DefaultStanding) -> None:
        super().__init__(*args)
        if standing.uncovered:
            uncovered = money.format_money(standing.uncovered, standing.default.currency)
            self.fields["accept_uncovered"] = forms.BooleanField(
                label=f"I accept that {uncovered} stays uncovered",
                help_text="Nobody is charged for it here, now or later. Your rules say who bears it.",
                error_messages={"required": "The default concludes only if you accept this."},
            )


class ConclusionForm(ApproveConclusionForm):
    note = TextField(label="Note for the second manager", required=False)

    def __init__(self, *args: Any, standing: DefaultStanding) -> None:
        super().__init__(*args, standing=standing)
        if standing.default.is_drill:
            del self.fields["note"]
