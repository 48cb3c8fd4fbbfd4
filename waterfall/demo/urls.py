from django.urls import include, path

from waterfall.demo.close_early import close_early

_auction = [
    path("close-early/", close_early, name="close_early"),
]
urlpatterns = [
    path("auctions/<int:auction_id>/", include(_auction)),
]
