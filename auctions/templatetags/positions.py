from django import template

from auctions.portfolio.queries.columns import Columns, columns_of
from dmsite.web.tables import Listing

register = template.Library()


@register.simple_tag
def position_columns(rows: Listing, most_terms: int | None = None) -> Columns:
    return columns_of(list(rows.page), most_terms)
