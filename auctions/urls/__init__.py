from django.urls import include, path

urlpatterns = [
    path("", include("auctions.urls.console")),
]
