from django.urls import include, path

urlpatterns = [
    path("", include("waterfall.dashboard.urls")),
    path("", include("waterfall.ledger.urls")),
    path("", include("waterfall.statements.urls")),
    path("", include("waterfall.replenishment.urls")),
    path("", include("waterfall.pack.urls")),
    path("", include("waterfall.results.urls")),
    path("", include("waterfall.demo.urls")),
    path("", include("waterfall.desk.urls")),
    path("", include("waterfall.tasks.urls")),
    path("", include("waterfall.drills.urls")),
    path("auctions/<int:auction_id>/statements/<int:version>/", include("waterfall.reports.urls")),
]
