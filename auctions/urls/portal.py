"""A firm's pages, and the entry of bids on its behalf. All are under auctions/ID/."""

from django.urls import path

from auctions.views import bidding, entries, own_curve, own_requests, portal, submissions

urlpatterns = [
    path("bid/", bidding.bid_form, name="bid_form"),
    path("bid/upload/", bidding.upload_bids, name="upload_bids"),
    path("bid/withdraw/", bidding.withdraw_bids, name="withdraw_bids"),
    path("bid/confirm/", bidding.confirm_bids, name="confirm_bids"),
    path("bids/", submissions.submissions, name="submissions"),
    path("bids/form.xlsx", submissions.excel_form, name="excel_form"),
    path("bids/in-force.<slug:extension>", submissions.bids_file, name="bids_file"),
    path("bids/curves/<int:lot_id>/", own_curve.own_curve, name="own_curve"),
    path("bids/<uuid:submission_id>/", submissions.receipt, name="receipt"),
    path("bids/<uuid:submission_id>/receipt.json", submissions.receipt_file, name="receipt_file"),
    path("lots/<int:lot_id>/requirement/", portal.own_requirement, name="own_requirement"),
    path("insiders/", portal.insiders, name="insiders"),
    path("insiders/list.<slug:extension>", portal.insiders, name="insiders_download"),
    path("agreement/", own_requests.accept_agreement, name="accept_agreement"),
    path("requests/", own_requests.requests, name="own_requests"),
    path("requests/excusal/", own_requests.ask_excusal, name="ask_excusal"),
    path("requests/transfer/", own_requests.offer_transfer, name="offer_transfer"),
    path("requests/transfer/<int:transfer_id>/", own_requests.answer_transfer, name="answer_transfer"),
    path("requests/customers/<int:party_id>/", own_requests.confirm_clearing, name="confirm_clearing"),
    path("requests/mistake/", own_requests.report_mistake, name="report_mistake"),
    path("parties/<int:party_id>/enter/", entries.enter_for_firm, name="enter_for_firm"),
    path("parties/<int:party_id>/enter/upload/", entries.upload_for_firm, name="upload_for_firm"),
    path("parties/entries/<uuid:entry_id>/", entries.manual_entry, name="manual_entry"),
]
