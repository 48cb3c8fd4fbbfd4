"""The desk's controls, and the forms that make a what-if binding."""

from django import forms

from auctions.bidding.decision_checks import BID_DECISIONS, PRECONDITIONS
from auctions.case import DecisionChoice, DecisionKind
from auctions.context import AuctionContext
from dmsite import money
from dmsite.errors import Refused, raise_if_errors, require
from dmsite.web.forms import Form, SizeField, TextField
from waterfall.desk.queries.what_ifs import WhatIf
from waterfall.results.queries.visibility import bid_aliases

_FILL_KINDS = (DecisionKind.FILL, DecisionKind.FAIL)
_RULINGS = {"exclude": DecisionKind.EXCLUDE, "invalidate": DecisionKind.INVALIDATE, "restore": None}


class WhatIfForm(Form):
    """One change to a what-if. Each field is the name of a control."""

    fill = SizeField(required=False)
    limits = forms.ChoiceField(choices=[("waive", "waive"), ("keep", "keep")], required=False)
    exclude = forms.CharField(required=False, strip=False)
    invalidate = forms.CharField(required=False, strip=False)
    restore = forms.CharField(required=False, strip=False)

    def apply_to(self, what_if: WhatIf, ctx: AuctionContext, lot: str, *, shows_bidders: bool) -> WhatIf:
        raise_if_errors(str(error) for errors in self.errors.values() for error in errors)
        data = self.cleaned_data
        if "fill" in self.data:
            require(data["fill"] is not None, "Say how much of the lot to sell, from 0% to 100%.")
            fill = money.format_plain(data["fill"])
            choice = {"0": DecisionChoice(DecisionKind.FAIL, lot), "100": None}.get(
                fill, DecisionChoice(DecisionKind.FILL, lot, fill)
            )
            return what_if.changed(lot, _FILL_KINDS, choice)
        if data["limits"]:
            require(shows_bidders, "The committee does not see the price limits, so it cannot try this.")
            _require_available(ctx, DecisionKind.OUTSIDE_LIMITS)
            waived = DecisionChoice(DecisionKind.OUTSIDE_LIMITS, lot) if data["limits"] == "waive" else None
            return what_if.changed(lot, [DecisionKind.OUTSIDE_LIMITS], waived)
        for control, kind in _RULINGS.items():
            if data[control]:
                _require_available(ctx, kind or DecisionKind.EXCLUDE)
                return _apply_ruling(what_if, data[control], kind, shows_bidders=shows_bidders)
        return what_if


def _require_available(ctx: AuctionContext, kind: str) -> None:
    unavailable_reason = ctx.unavailable_reason(PRECONDITIONS[kind])
    require(not unavailable_reason, unavailable_reason)


def _apply_ruling(what_if: WhatIf, visible_bid_id: str, kind: str | None, *, shows_bidders: bool) -> WhatIf:
    if shows_bidders:
        return what_if.changed(
            visible_bid_id, BID_DECISIONS, DecisionChoice(kind, visible_bid_id) if kind else None
        )
    case = what_if.undecided
    aliases = bid_aliases(case, (bid["id"] for bid in case["bids"]))
    real = next((bid_id for bid_id, alias in aliases if alias == visible_bid_id), "")
    try:
        return _apply_ruling(what_if, real, kind, shows_bidders=True)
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
    """Asks for a reason only if there are decisions to take."""

    reason = TextField(label="Reason for these decisions", rows=2, help_text="It goes on the record.")
    field_order = ["reason"]

    def for_what_if(self, what_if: WhatIf) -> "ProposalForm":
        if not what_if.differs:
            del self.fields["reason"]
        return self
