"""Tags for the parts that many pages share."""

from datetime import datetime, timedelta
from urllib.parse import quote, urlencode

from django import template
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html, format_html_join

from dmsite.documents.charts import Chart
from dmsite.web import vega
from dmsite.web.tables import TablePage

register = template.Library()


def _with_query(request: HttpRequest, **changes: object) -> str:
    query = request.GET.copy()
    for name, value in changes.items():
        query[name] = str(value)
    return f"?{query.urlencode()}"


@register.simple_tag(takes_context=True)
def sort_heading(context: template.Context, rows: TablePage, key: str, label: str, css: str = "") -> str:
    order = {key: "ascending", f"-{key}": "descending"}.get(rows.sort, "none")
    changes = {f"{rows.prefix}sort": f"-{key}" if rows.sort == key else key, f"{rows.prefix}page": 1}
    link = _with_query(context["request"], **changes)
    return format_html(
        '<th scope="col" class="{}" aria-sort="{}"><a href="{}">{}</a></th>', css, order, link, label
    )


@register.inclusion_tag("parts/pager.html", takes_context=True)
def pager(context: template.Context, rows: TablePage) -> dict[str, object]:
    page = rows.page

    def link(number: int) -> str:
        return _with_query(context["request"], **{f"{rows.prefix}page": number})

    return {
        "page": page,
        "prefix": rows.prefix,
        "previous": page.has_previous() and link(page.number - 1),
        "next": page.has_next() and link(page.number + 1),
    }


@register.inclusion_tag("parts/search.html", takes_context=True)
def search_box(context: template.Context, rows: TablePage, label: str) -> dict[str, object]:
    own = {f"{rows.prefix}q", f"{rows.prefix}page"}
    kept = [(name, value) for name, value in context["request"].GET.items() if name not in own]
    return {"rows": rows, "label": label, "kept": kept}


@register.simple_tag(takes_context=True)
def nav_link(context: template.Context, label: str, name: str, *args: object, exact: bool = False) -> str:
    address, path = reverse(name, args=args), context["request"].path
    current = path == address if exact else path.startswith(address)
    return format_html(
        '<a href="{}" aria-current="{}">{}</a>', address, "page" if current else "false", label
    )


@register.simple_tag
def countdown(until: datetime, now: datetime) -> str:
    """Counts from the server's time, so that the browser's clock and zone do not matter."""
    left = max(until - now, timedelta(0))
    return format_html(
        '<span class="countdown" role="timer" data-left-ms="{}">{}</span>',
        left // timedelta(milliseconds=1),
        timedelta(seconds=left // timedelta(seconds=1)),
    )


@register.simple_tag
def downloads(what: str, name: str, *args: object, query: str = "") -> str:
    """The CSV and XLSX buttons of a route whose last argument is the extension. `what` names the table."""
    link = '<a class="button" href="{}{}">{}<span class="unseen"> of {}</span></a>'
    query = query and f"?{query}"
    return format_html_join(
        " ",
        link,
        ((reverse(name, args=[*args, kind]), query, kind.upper(), what) for kind in ("csv", "xlsx")),
    )


@register.inclusion_tag("waterfall/results/parts/formats.html", takes_context=True)
def statement_downloads(
    context: template.Context, what: str, name: str, first: str, version: int = 0, primary: bool = False
) -> dict[str, object]:
    """Two buttons for a released file: its `first` format, and XLSX. `version` overrides the page's."""
    args = [context["auction"].pk, version or context["version"]]
    return {
        "what": what,
        "first": first,
        "primary": primary,
        "first_address": reverse(name, args=[*args, first]),
        "xlsx_address": reverse(name, args=[*args, "xlsx"]),
    }


@register.inclusion_tag("parts/post_button.html")
def post_button(label: str, name: str, *args: object, css: str = "", what: str = "") -> dict[str, object]:
    """A form of one button that posts to a route. Screen readers hear `what` after the label."""
    return {"label": label, "address": reverse(name, args=args), "css": css, "what": what}


@register.simple_tag(takes_context=True)
def why_link(context: template.Context, figure: str, query: str = "", **subject: object) -> str:
    """A figure that links to its explanation. The page's `why` is the address, up to `?` or `&`."""
    about = urlencode(subject, quote_via=quote)
    return format_html('<a class="why" href="{}{}{}">{}</a>', context["why"], query, about, figure)


@register.inclusion_tag("parts/chart.html")
def chart(picture: Chart, key: str) -> dict[str, object]:
    """A chart that the browser draws, and its table. `key` is its id in the page."""
    return {"chart": picture, "key": key, "library": vega.bundle_url()}
