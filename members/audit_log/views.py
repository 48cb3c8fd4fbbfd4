from django.http import HttpResponse
from django.shortcuts import render

from dmsite import audit
from dmsite.downloads import table_download
from dmsite.listing import listing
from members import audit_wording, tables
from members.access import Request, for_roles
from members.forms.audit_log import AuditFilter
from members.models import REGISTER_READERS


@for_roles(*REGISTER_READERS)
def audit_log(request: Request, extension: str = "") -> HttpResponse:
    form = AuditFilter(request.GET)
    if extension and form.is_valid():
        return table_download(tables.audit_log(form.entries().iterator()), extension)
    rows = listing(request, form.entries().reverse())
    context = {
        "form": form,
        "rows": rows,
        "lines": audit_wording.lines(list(rows.page)),
        "head": audit.head(),
    }
    return render(request, "members/audit_log.html", context, status=200 if form.is_valid() else 422)
