from django.urls import include, path

from waterfall.pack import views
from waterfall.pack.queries import Kind

_default = [
    path("evidence/", views.evidence, name="evidence"),
    path("evidence/make-report/", views.make, {"kind": Kind.REPORT}, name="make_default_report"),
    path("evidence/make-pack/", views.make, {"kind": Kind.PACK}, name="make_pack"),
    path("report.<slug:extension>", views.download_report, name="default_report_download"),
    path("pack.zip", views.download_pack, name="pack_download"),
]
urlpatterns = [path("defaults/<int:default_id>/", include(_default))]
