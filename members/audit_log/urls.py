from django.urls import path

from members.audit_log.views import audit_log

urlpatterns = [
    path("audit/", audit_log, name="audit_log"),
    path("audit/log.<slug:extension>", audit_log, name="audit_log_download"),
]
