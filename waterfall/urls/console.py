from django.urls import path

from waterfall.demo.closing import close_early
from waterfall.views import defaults, home, proofs

urlpatterns = [
    path("", home.home, name="home"),
    path("defaults/<int:default_id>/", defaults.default_page, name="default"),
    path("defaults/<int:default_id>/balances.<slug:extension>", defaults.balances, name="balances_download"),
    path("defaults/<int:default_id>/costs.<slug:extension>", defaults.costs, name="costs_download"),
    path("defaults/<int:default_id>/conclude/", defaults.conclude, name="conclude"),
    path("auctions/<int:auction_id>/bids/proof.json", proofs.inclusion_proof, name="inclusion_proof"),
    path("auctions/<int:auction_id>/second/", defaults.second_auction, name="second_auction"),
    path("auctions/<int:auction_id>/close-early/", close_early, name="close_early"),
]
