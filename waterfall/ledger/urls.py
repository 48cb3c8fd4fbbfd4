from django.urls import include, path

from waterfall.ledger import views
from waterfall.ledger.views import default_page, second_auction

_default = [
    path("", default_page, name="default"),
    path("balances.<slug:extension>", views.balances_download, name="balances_download"),
    path("costs.<slug:extension>", views.costs_download, name="costs_download"),
    path("conclude/", views.conclude, name="conclude"),
]
_auction = [
    path("second/", second_auction, name="second_auction"),
]
urlpatterns = [
    path("defaults/<int:default_id>/", include(_default)),
    path("auctions/<int:auction_id>/", include(_auction)),
]
