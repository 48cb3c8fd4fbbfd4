"""What the lists of downloads need to know, so that any page of an auction can include them."""

from typing import Any

from django import template

from auctions.context import Sight
from waterfall.ledger.queries import sees_names
from waterfall.reports.documents import holders
from waterfall.reports.release_data import Release

register = template.Library()


@register.simple_tag
def released_files(sight: Sight) -> dict[str, Any]:
    rows = list(sight.auction.results.defer("sealed").reverse())
    if not rows:
        return {}
    return {
        "latest": rows[0],
        "earlier": rows[1:],
        "named": sees_names(sight.user, sight.auction.default),
        "firms": sight.auction.parties.filter(is_admitted=True).values("pk", "name"),
        "holders": holders(Release(rows[0])),
    }
