from django.urls import include, path

urlpatterns = [
    path("", include("members.urls")),
    path("", include("auctions.urls")),
    path("", include("waterfall.urls")),
]
