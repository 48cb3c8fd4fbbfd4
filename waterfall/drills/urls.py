from django.urls import path

from waterfall.drills import views

urlpatterns = [
    path("drills/", views.drill_list, name="drills"),
    path("drills/register/", views.from_register, name="drill_from_register"),
    path("drills/case/", views.from_case, name="drill_from_case"),
    path("drills/past/", views.from_past, name="drill_from_past"),
    path("auctions/<int:auction_id>/drill/", views.report_page, name="drill_report"),
    path(
        "auctions/<int:auction_id>/drill/<slug:table>.<slug:extension>",
        views.report_file,
        name="drill_report_file",
    ),
]
