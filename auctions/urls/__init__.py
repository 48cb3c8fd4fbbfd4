from django.urls import include, path

urlpatterns = [
    path("", include("auctions.urls.console")),
    path("", include("auctions.urls.positions")),
    path("auctions/<int:auction_id>/", include("auctions.urls.portal")),
    path("auctions/<int:auction_id>/", include("auctions.urls.attachments")),
    path("auctions/<int:auction_id>/documents/", include("auctions.urls.documents")),
]
