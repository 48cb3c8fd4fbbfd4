from django import template

from auctions.attachments.queries import why_attachments_are_fixed
from auctions.context import AuctionContext
from auctions.models import Lot

register = template.Library()


@register.inclusion_tag("auctions/attachments/lot.html")
def lot_attachments(ctx: AuctionContext, lot: Lot) -> dict[str, object]:
    attachments = list(lot.attachments.defer("sealed"))
    return {
        "auction": ctx.auction,
        "lot": lot,
        "in_force": [one for one in attachments if not one.removed_in],
        "earlier": [one for one in reversed(attachments) if one.removed_in],
        "can_change": ctx.user.is_manager and not why_attachments_are_fixed(lot, ctx.now),
    }
