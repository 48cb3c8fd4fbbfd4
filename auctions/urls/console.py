from django.urls import path

from auctions.views import header, undertakings

urlpatterns = [
    path("defaults/<int:default_id>/undertaking/", undertakings.undertaking, name="undertaking"),
    path("auctions/<int:auction_id>/status/", header.status, name="status"),
]
