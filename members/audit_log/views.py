from django.http import HttpResponse
from django.shortcuts import render

from dmsite.records import audit
from dmsite.web.downloads import table_download
from dmsite.web.tables import paginate
from members.audit_log import labels, tables
from members.audit_log.forms import AuditFilterForm
from members.models import REGISTER_READERS
from members.permissions import AuthenticatedRequest, role_required


@role_required(*REGISTER_READERS)
def audit_log(request: AuthenticatedRequest, extension: str = "") -> HttpResponse:
    form = AuditFilterForm(request.GET)
    if extension and form.is_valid():
        return table_download(tables.audit_log_table(form.entries().iterator()), extension)
    rows = paginate(request, form.entries().reverse())
    context = {
        "form": form,
        "rows": rows,
        "lines": labels.audit_rows(list(rows.page)),
        "head": audit.current_head(),
    }
    return render(
        request, "members/audit_log/audit_log.html", context, status=200 if form.is_valid() else 422
    )
