from django.urls import include, path

from auctions.bidding.views import bid_curve, bid_form, manual_entries, portal, submissions

_auction = [
    path("bid/", bid_form.bid_form, name="bid_form"),
    path("bid/upload/", bid_form.upload_bids, name="upload_bids"),
    path("bid/withdraw/", bid_form.withdraw_bids, name="withdraw_bids"),
    path("bid/confirm/", bid_form.confirm_bids, name="confirm_bids"),
    path("bids/", submissions.submissions, name="submissions"),
    path("bids/form.xlsx", submissions.excel_form, name="excel_form"),
    path("bids/in-force.<slug:extension>", submissions.bids_file, name="bids_file"),
    path("bids/curves/<int:lot_id>/", bid_curve.own_curve, name="own_curve"),
    path("bids/<uuid:submission_id>/", submissions.receipt, name="receipt"),
    path("bids/<uuid:submission_id>/receipt.json", submissions.receipt_file, name="receipt_file"),
    path("lots/<int:lot_id>/requirement/", portal.own_requirement, name="own_requirement"),
    path("insiders/", portal.insiders, name="insiders"),
    path("insiders/list.<slug:extension>", portal.insiders, name="insiders_download"),
    path("parties/<int:party_id>/enter/", manual_entries.enter_for_firm, name="enter_for_firm"),
    path("parties/<int:party_id>/enter/upload/", manual_entries.upload_for_firm, name="upload_for_firm"),
    path("parties/entries/<uuid:entry_id>/", manual_entries.manual_entry, name="manual_entry"),
]
urlpatterns = [
    path("auctions/<int:auction_id>/", include(_auction)),
]
