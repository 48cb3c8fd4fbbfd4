"""Which columns a table of positions needs, and its order by a term."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest

from auctions.models import Position
from auctions.portfolio.queries.positions import TERM_PREFIX, column_expression
from auctions.rules.contracts import contract_order, term_headings, term_order
from dmsite.web.tables import PAGE_SIZE, TablePage, paginate, search_queryset

_OPTIONAL = ("description", "group", "offset_set", "account", "side", "margin", "mark", "value")


@dataclass(frozen=True)
class PositionColumns:
    terms: list[str]
    filled: set[str]
    """The fields that some row has."""
    quantity: str
    """The heading of the quantities."""
    is_mixed: bool
    """Whether some quantities are notionals, and others are not."""


def visible_columns(positions: Sequence[Position], most_terms: int | None = None) -> PositionColumns:
    """With more terms than `most_terms`, none has a column of its own."""
    kinds = {position.notional for position in positions}
    terms = term_headings(position.terms for position in positions)
    return PositionColumns(
        terms if most_terms is None or len(terms) <= most_terms else [],
        {name for name in _OPTIONAL if any(getattr(one, name) not in (None, "") for one in positions)},
        "Notional" if kinds == {True} else "Quantity",
        len(kinds) > 1,
    )


def in_series_order(positions: Sequence[Position]) -> list[Position]:
    headings = term_headings(one.terms for one in positions)
    return sorted(positions, key=lambda one: contract_order(one.contract, one.terms, headings))


def paginate_positions(
    request: HttpRequest, positions: QuerySet[Position], *, sorts: Sequence[str], search: Sequence[str] = ()
) -> TablePage:
    """A `listing` that also sorts by a term. Terms are text, so the database would put 100 before 70."""
    sort = request.GET.get("sort", "")
    column = sort.removeprefix("-")
    if not column.startswith(TERM_PREFIX) or "\0" in column:
        return paginate(request, positions, search=search, sorts=sorts)
    query = request.GET.get("q", "").replace("\0", "").strip() if search else ""
    cells = (
        search_queryset(positions, query, search).order_by("pk").values_list("pk", column_expression(column))
    )
    order = cache(term_order)
    ordered = sorted(cells, key=lambda row: order(row[1]), reverse=sort != column)
    page = Paginator([pk for pk, _ in ordered], PAGE_SIZE).get_page(request.GET.get("page"))
    found = positions.in_bulk(list(page))
    page.object_list = [found[pk] for pk in page if pk in found]
    return TablePage(page, "", query, sort)
