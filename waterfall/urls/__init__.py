from django.urls import include, path

urlpatterns = [
    path("", include("waterfall.urls.console")),
    path("", include("waterfall.urls.drills")),
    path("", include("waterfall.urls.desk")),
    path("", include("waterfall.urls.results")),
    path("auctions/<int:auction_id>/statements/<int:version>/", include("waterfall.urls.reports")),
]
