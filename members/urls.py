from django.urls import include, path

urlpatterns = [
    path("", include("members.auth.urls")),
    path("", include("members.register.urls")),
    path("", include("members.resources.urls")),
    path("", include("members.deposits.urls")),
    path("", include("members.people.urls")),
    path("", include("members.audit_log.urls")),
    path("", include("members.outbox.urls")),
]
