from typing import Any

from dmsite.web.forms import AmountField, Form, RateField, TextField, WholeNumberField


class HouseResourcesForm(Form):
    initial_contribution = AmountField(
        label="Initial contribution", required=False, help_text="Used after the defaulter's margin and fund."
    )
    insurance = AmountField(
        label="Insurance", required=False, help_text="Used next, before any member's fund."
    )
    fund = AmountField(
        label="Contribution to the fund",
        required=False,
        help_text="The rulebook places it among the members' funds. ICC calls it the additional collateral deposit.",
    )
    cooling_days = WholeNumberField(
        label="Cooling-off period: days after the latest default",
        required=False,
        help_text="Leave all three empty if there is none. Each default may then call a member's whole assessment.",
    )
    cooling_longest_days = WholeNumberField(
        label="Cooling-off period: most days after the first default", required=False
    )
    cooling_multiple = RateField(
        label="Cooling-off period: cap on assessments",
        required=False,
        help_text="A multiple of a member's assessment, for all the period's defaults together.",
    )
    reason = TextField(label="Reason", rows=2, help_text="It goes on the record.")

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        given["initial"] = given.pop("initial_contribution", None)
        for name in ("cooling_days", "cooling_longest_days"):
            if given.get(name) is not None:
                given[name] = int(given[name])
        return given
