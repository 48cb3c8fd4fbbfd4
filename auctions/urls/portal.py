"""A firm's pages, under auctions/ID/."""

from django.urls import path

from auctions.views import bidding, submissions

urlpatterns = [
    path("bid/", bidding.bid_form, name="bid_form"),
    path("bid/withdraw/", bidding.withdraw_bids, name="withdraw_bids"),
    path("bid/confirm/", bidding.confirm_bids, name="confirm_bids"),
    path("bids/", submissions.submissions, name="submissions"),
    path("bids/in-force.<slug:extension>", submissions.bids_file, name="bids_file"),
    path("bids/<uuid:submission_id>/", submissions.receipt, name="receipt"),
    path("bids/<uuid:submission_id>/receipt.json", submissions.receipt_file, name="receipt_file"),
]
