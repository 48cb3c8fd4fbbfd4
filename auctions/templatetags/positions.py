from django import template

from auctions.portfolio.queries.columns import PositionColumns, visible_columns
from dmsite.web.tables import TablePage

register = template.Library()


@register.simple_tag
def position_columns(rows: TablePage, most_terms: int | None = None) -> PositionColumns:
    return visible_columns(list(rows.page), most_terms)
