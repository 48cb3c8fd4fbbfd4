from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from auctions import gates
from auctions.actions import margin_calls
from auctions.forms.parties import MarginCallForm, RulingForm
from auctions.queries.sight import Sight
from auctions.views.doors import auction_action, in_auction
from auctions.views.parties import page_of
from dmsite.pages import posted
from members.access import Request
from members.models import Role


@in_auction(Role.MANAGER)
def call_margin(request: Request, sight: Sight, party_id: int) -> HttpResponse:
    firm = get_object_or_404(sight.auction.parties, pk=party_id, is_admitted=True)
    return auction_action(
        request,
        sight,
        MarginCallForm(posted(request), currency=sight.auction.default.currency),
        partial(margin_calls.call_margin, firm, by=request.user),
        gate=gates.call_margin,
        title=f"Call extra margin from {firm}",
        intro="Its bids count for nothing until you record that the margin has come in. Its requirement stands.",
        submit="Call the margin",
        done="The margin is called, and the firm has been told.",
        back=page_of(firm),
    )


@in_auction(Role.MANAGER)
def lift_margin_call(request: Request, sight: Sight, party_id: int) -> HttpResponse:
    firm = get_object_or_404(sight.auction.parties, pk=party_id)
    return auction_action(
        request,
        sight,
        RulingForm(posted(request)),
        partial(margin_calls.lift_margin_call, firm, by=request.user),
        gate=gates.lift_margin_call,
        closed=sight.why_not(gates.lift_margin_call) or margin_calls.lifting_closed(firm),
        title=f"Lift the margin call on {firm}",
        intro="Say that the margin has come in, with its reference, or why it is no longer wanted. The firm's bids then count.",
        submit="Lift the call",
        done="The call is lifted, and the firm has been told.",
        back=page_of(firm),
    )
