from django.http import HttpResponse
from django.shortcuts import render

from dmsite.records import audit
from dmsite.web.downloads import table_download
from dmsite.web.tables import listing
from members.audit_log import labels, tables
from members.audit_log.forms import AuditFilter
from members.models import REGISTER_READERS
from members.permissions import Request, for_roles


@for_roles(*REGISTER_READERS)
def audit_log(request: Request, extension: str = "") -> HttpResponse:
    form = AuditFilter(request.GET)
    if extension and form.is_valid():
        return table_download(tables.audit_log(form.entries().iterator()), extension)
    rows = listing(request, form.entries().reverse())
    context = {
        "form": form,
        "rows": rows,
        "lines": labels.lines(list(rows.page)),
        "head": audit.head(),
    }
    return render(
        request, "members/audit_log/audit_log.html", context, status=200 if form.is_valid() else 422
    )
