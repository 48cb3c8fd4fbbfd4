"""The desk's controls, and the forms that make a what-if binding."""

from django import forms

from auctions.bidding.actions.decisions import GATES, ON_BIDS
from auctions.case import Choice, Kind
from auctions.context import Sight
from dmsite import money
from dmsite.errors import Refused, refuse_any, require
from dmsite.web.forms import Form, SizeField, TextField
from waterfall.desk.queries.what_ifs import WhatIf
from waterfall.results.queries.visibility import alias_of

_HOW_MUCH = (Kind.FILL, Kind.FAIL)
_RULINGS = {"exclude": Kind.EXCLUDE, "invalidate": Kind.INVALIDATE, "restore": None}


class TryForm(Form):
    """One change to a what-if. Each field is the name of a control."""

    fill = SizeField(required=False)
    limits = forms.ChoiceField(choices=[("waive", "waive"), ("keep", "keep")], required=False)
    exclude = forms.CharField(required=False, strip=False)
    invalidate = forms.CharField(required=False, strip=False)
    restore = forms.CharField(required=False, strip=False)

    def applied(self, what_if: WhatIf, sight: Sight, lot: str, *, named: bool) -> WhatIf:
        refuse_any(str(error) for errors in self.errors.values() for error in errors)
        asked = self.cleaned_data
        if "fill" in self.data:
            require(asked["fill"] is not None, "Say how much of the lot to sell, from 0% to 100%.")
            fill = money.plain(asked["fill"])
            choice = {"0": Choice(Kind.FAIL, lot), "100": None}.get(fill, Choice(Kind.FILL, lot, fill))
            return what_if.changed(lot, _HOW_MUCH, choice)
        if asked["limits"]:
            require(named, "The committee does not see the price limits, so it cannot try this.")
            _require_offered(sight, Kind.OUTSIDE_LIMITS)
            waived = Choice(Kind.OUTSIDE_LIMITS, lot) if asked["limits"] == "waive" else None
            return what_if.changed(lot, [Kind.OUTSIDE_LIMITS], waived)
        for control, kind in _RULINGS.items():
            if asked[control]:
                _require_offered(sight, kind or Kind.EXCLUDE)
                return _ruled(what_if, asked[control], kind, named=named)
        return what_if


def _require_offered(sight: Sight, kind: str) -> None:
    why_not = sight.why_not(GATES[kind])
    require(not why_not, why_not)


def _ruled(what_if: WhatIf, shown_id: str, kind: str | None, *, named: bool) -> WhatIf:
    if named:
        return what_if.changed(shown_id, ON_BIDS, Choice(kind, shown_id) if kind else None)
    case = what_if.undecided
    real = next((bid["id"] for bid in case["bids"] if alias_of(case, bid["id"]) == shown_id), "")
    try:
        return _ruled(what_if, real, kind, named=True)
    except Refused:
        # The full reason gives the bid's id, which names its bidder.
        raise Refused("That ruling cannot be made on that bid.") from None


class ScenarioForm(Form):
    name = forms.CharField(
        label="Name", max_length=60, help_text="Every manager sees it. The committee does not."
    )


class NoteForm(Form):
    note = TextField(label="Note for the manager who releases it", rows=2, required=False)


class ProposalForm(NoteForm):
    """It asks for a reason only if there are decisions to take."""

    reason = TextField(label="Reason for these decisions", rows=2, help_text="It goes on the record.")
    field_order = ["reason"]

    def about(self, what_if: WhatIf) -> "ProposalForm":
        if not what_if.differs:
            del self.fields["reason"]
        return self
