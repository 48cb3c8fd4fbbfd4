from typing import Any, cast

from django import forms

from dmsite.web.forms import Form, MultipleRowsField
from members.models import FIRM_ROLES, HOUSE_ROLES, AccessChange, Firm, InvitationBatch, Role, User

_ROLE_DESCRIPTIONS = {
    Role.MANAGER: "keeps the register, runs auctions, and proposes or releases results",
    Role.COMMITTEE: "advises and reviews results, and changes nothing",
    Role.AUDITOR: "reads the register, the audit log and released auctions",
    Role.TRADER: "bids for the firm, and sees its results",
    Role.VIEWER: "sees what the firm's traders see, but cannot bid",
}


def _role_field(roles: tuple[Role, ...]) -> forms.ChoiceField:
    choices = [(role.value, f"{role.label}: {_ROLE_DESCRIPTIONS[role]}") for role in roles]
    return forms.ChoiceField(label="Role", choices=choices, widget=forms.RadioSelect)


class InviteForm(Form):
    name = forms.CharField(label="Name", max_length=200)
    email = forms.EmailField(
        label="E-mail address", max_length=254, help_text="They sign in with it, and cannot change it."
    )
    role = _role_field(HOUSE_ROLES + FIRM_ROLES)
    firm = forms.ModelChoiceField(
        Firm.objects.filter(defaulted_at=None),
        label="Firm",
        required=False,
        empty_label="None: the clearing house",
        help_text="A trader or viewer needs one.",
    )
    lent_by = forms.ModelChoiceField(
        Firm.objects.filter(defaulted_at=None),
        label="Lent by",
        required=False,
        empty_label="No firm",
        help_text="For a committee member who works for a firm. They lose access if it defaults.",
    )


class LenderForm(Form):
    lent_by = forms.ModelChoiceField(Firm.objects.filter(defaulted_at=None), label="Lent by")


class RoleForm(Form):
    def __init__(self, *args: Any, person: User) -> None:
        super().__init__(*args, initial={"role": person.role})
        self.fields["role"] = _role_field(HOUSE_ROLES if person.is_house else FIRM_ROLES)


class ResetForm(Form):
    second_factor_too = forms.BooleanField(
        label="Reset their second factor too",
        required=False,
        help_text="Only if they have lost their authenticator app, passkeys and recovery codes. "
        "Their API tokens and single sign-on link end as well.",
    )


class ApproveBatchForm(Form):
    leave_out = MultipleRowsField(AccessChange.objects.none(), required=False)

    def __init__(self, *args: Any, batch: InvitationBatch) -> None:
        super().__init__(*args)
        cast(MultipleRowsField, self.fields["leave_out"]).queryset = batch.invitations.all()
