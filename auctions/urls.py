from django.urls import include, path

urlpatterns = [
    path("", include("auctions.attachments.urls")),
    path("", include("auctions.house_settings.urls")),
    path("", include("auctions.notices.urls")),
    path("", include("auctions.setup.urls")),
    path("", include("auctions.closing.urls")),
    path("", include("auctions.parties.urls")),
    path("", include("auctions.committee.urls")),
    path("", include("auctions.bidding.urls")),
    path("", include("auctions.portfolio.urls")),
    path("", include("auctions.porting.urls")),
]
