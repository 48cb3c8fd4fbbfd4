"""What the pages that list positions, and those that act on a choice of them, share."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.db import transaction

from auctions.actions.locks import lock_default
from auctions.forms.choosing import PositionFilter
from auctions.queries.position_columns import position_listing
from auctions.queries.positions import holdings
from auctions.rules.holdings import totals_of
from dmsite.faults import Conflict
from dmsite.forms import Form
from dmsite.listing import Listing
from members.access import Request

CHOSEN_TEMPLATE = "auctions/positions/chosen.html"
NONE_CHOSEN = "No position is chosen. Tick some, or choose all that match the filter."
_SORTS = (
    "contract", "side", "quantity", "currency", "account", "group", "offset_set", "margin", "mark", "value", "lot_id",
)  # fmt: skip
_SHOWN = 8


def table_of(request: Request, choice: PositionFilter) -> Listing:
    return position_listing(request, choice.matches.select_related("lot__auction"), sorts=_SORTS)


def summary_of(choice: PositionFilter) -> dict[str, Any]:
    """For `CHOSEN_TEMPLATE`."""
    return {
        "template": CHOSEN_TEMPLATE,
        "totals": totals_of(holdings(choice.chosen)),
        "first": choice.chosen.select_related("lot__auction")[:_SHOWN],
    }


def on_what_was_shown(choice: PositionFilter, form: Form, act: Callable[..., Any]) -> Callable[..., Any]:
    """The action, refused if the choice has come to mean other positions than the form showed."""
    current = choice.fingerprint()
    form.fields["shown"] = forms.CharField(widget=forms.HiddenInput, initial=current, required=False)

    @transaction.atomic
    def guarded(shown: str, **fields: Any) -> Any:
        lock_default(choice.default)
        if shown != choice.fingerprint():
            form.data = {**dict(form.data.items()), "shown": current}
            raise Conflict(
                "The positions have changed since this page was shown. Check them, and send it again."
            )
        return act(**fields)

    return guarded
