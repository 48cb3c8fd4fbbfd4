"""Long tables page, sort and filter, from the query string: `q`, `sort` and `page`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import FloatField, Q, QuerySet
from django.db.models.functions import Cast
from django.http import HttpRequest

from dmsite.db.fields import ExactField

PAGE_SIZE = 100


@dataclass(frozen=True, slots=True)
class TablePage:
    page: Page[Any]
    prefix: str
    query: str
    sort: str


def paginate(
    request: HttpRequest,
    rows: QuerySet[Any] | Sequence[Any],
    *,
    search: Sequence[str] = (),
    sorts: Sequence[str] = (),
    prefix: str = "",
    size: int = PAGE_SIZE,
) -> TablePage:
    """One page of a queryset, or of a list of objects or dicts. `prefix` tells apart two on one page."""
    query = request.GET.get(f"{prefix}q", "").replace("\0", "").strip()
    sort = request.GET.get(f"{prefix}sort", "")
    if sort.removeprefix("-") not in sorts:
        sort = ""
    page_number = request.GET.get(f"{prefix}page")
    if isinstance(rows, QuerySet):
        page = Paginator(_sort_queryset(search_queryset(rows, query, search), sort), size).get_page(
            page_number
        )
    else:
        page = Paginator(_search_and_sort_list(rows, query, search, sort), size).get_page(page_number)
    return TablePage(page, prefix, query, sort)


def search_queryset(rows: QuerySet[Any], query: str, search: Sequence[str]) -> QuerySet[Any]:
    if not query:
        return rows
    return rows.filter(Q(*((f"{name}__icontains", query) for name in search), _connector=Q.OR))


def _sort_queryset(rows: QuerySet[Any], sort: str) -> QuerySet[Any]:
    if not sort:
        return rows
    name = sort.removeprefix("-")
    if any(field.name == name and isinstance(field, ExactField) for field in rows.model._meta.fields):
        # The column is text. The float only places the row, and is never read.
        key = Cast(name, FloatField())
        return rows.order_by(key.desc() if sort != name else key.asc(), "pk")
    return rows.order_by(sort, "pk")


def _search_and_sort_list(rows: Sequence[Any], query: str, search: Sequence[str], sort: str) -> Sequence[Any]:
    if query:
        wanted = query.casefold()
        rows = [row for row in rows if any(wanted in str(_cell(row, name)).casefold() for name in search)]
    if sort:
        name = sort.removeprefix("-")
        filled = [row for row in rows if _cell(row, name) is not None]
        empty = [row for row in rows if _cell(row, name) is None]
        rows = sorted(filled, key=lambda row: _cell(row, name), reverse=sort != name) + empty
    return rows


def _cell(row: Any, name: str) -> Any:
    """As in a queryset, `__` leads into a related object."""
    return row.get(name) if isinstance(row, Mapping) else reduce(getattr, name.split("__"), row)
