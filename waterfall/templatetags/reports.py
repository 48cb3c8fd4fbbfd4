"""What the lists of downloads need to know, so that any page of an auction can include them."""

from typing import Any

from django import template

from auctions.context import AuctionContext
from waterfall.ledger.queries import can_see_bidders
from waterfall.reports.documents import parties_with_awards
from waterfall.reports.release_data import ReleaseData

register = template.Library()


@register.simple_tag
def released_files(ctx: AuctionContext) -> dict[str, Any]:
    rows = list(ctx.auction.results.defer("sealed").reverse())
    if not rows:
        return {}
    return {
        "latest": rows[0],
        "earlier": rows[1:],
        "named": can_see_bidders(ctx.user, ctx.auction.default),
        "firms": ctx.auction.parties.filter(is_admitted=True).values("pk", "name"),
        "holders": parties_with_awards(ReleaseData(rows[0])),
    }
