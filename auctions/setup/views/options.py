from functools import partial

from django.http import HttpResponse

from auctions import preconditions
from auctions.committee.forms import add_committee_field
from auctions.context import AuctionContext
from auctions.decorators import auction_view
from auctions.pages import auction_action_page
from auctions.rules import CommitteeTopic
from auctions.setup.actions import options
from auctions.setup.forms.options import OptionsForm
from dmsite.web.pages import post_data
from members.models import Role
from members.permissions import AuthenticatedRequest


@auction_view(Role.MANAGER)
def choose_options(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    auction = ctx.auction
    form = OptionsForm(post_data(request), auction=auction)
    if auction.announced_at:
        add_committee_field(form, auction, [CommitteeTopic.CHANGED_TERMS], required=False)
    return auction_action_page(
        request,
        ctx,
        form,
        partial(options.choose_options, auction, by=request.user),
        precondition=preconditions.correct,
        title="Choose how the terms are read",
        intro=f"The terms of {auction.rulebook.name} can be read in two ways on these points, and each can move a "
        "member's whole fund. Your choices are published in the specifications, and fixed when bidding opens.",
        submit="Save the options",
        done="The options are saved.",
    )
