from django.urls import path

from auctions.views import header, undertakings

urlpatterns = [
    path("defaults/<int:default_id>/undertaking/", undertakings.undertaking, name="undertaking"),
    path("auctions/<int:auction_id>/status/", header.status, name="status"),
]
urlpatterns += [
    path("defaults/<int:default_id>/", header.status, name="default"),
    path("auctions/<int:auction_id>/", header.status, name="auction"),
    path("inbox/<int:notice_id>/", header.status, name="notice"),
] + [
    path(f"auctions/<int:auction_id>/{n}/", header.status, name=n)
    for n in ("lots", "parties", "times", "committee", "ask_committee", "sent_notices")
]
