from django.urls import include, path

from auctions.parties.views import parties, requests, rulings, undertakings

_default = [
    path("undertaking/", undertakings.undertaking, name="undertaking"),
]
_auction = [
    path("parties/", parties.party_list, name="parties"),
    path("parties/requirements.<slug:extension>", parties.party_list, name="requirements_download"),
    path("parties/invite/", parties.invite_customer, name="invite_customer"),
    path("parties/excusals/<int:request_id>/", rulings.answer_excusal, name="answer_excusal"),
    path("parties/mistakes/<uuid:mistake_id>/", rulings.answer_mistake, name="answer_mistake"),
    path("parties/<int:party_id>/", parties.party_page, name="party"),
    path("parties/<int:party_id>/lots/<int:lot_id>/", parties.requirement, name="requirement"),
    path("parties/<int:party_id>/lots/<int:lot_id>/terms/", parties.set_terms, name="set_terms"),
    path("parties/<int:party_id>/deposit/", parties.record_deposit, name="record_deposit"),
    path("parties/<int:party_id>/margin/", parties.call_margin, name="call_margin"),
    path("parties/<int:party_id>/margin/lift/", parties.lift_margin_call, name="lift_margin_call"),
    path("parties/<int:party_id>/breach/", rulings.find_breach, name="find_breach"),
    path("parties/<int:party_id>/invalidate/", rulings.invalidate_unseen, name="invalidate_unseen"),
    path("decisions/<int:decision_id>/undo/", rulings.undo_decision, name="undo_decision"),
    path("agreement/", requests.accept_agreement, name="accept_agreement"),
    path("requests/", requests.request_list, name="own_requests"),
    path("requests/excusal/", requests.ask_excusal, name="ask_excusal"),
    path("requests/transfer/", requests.offer_transfer, name="offer_transfer"),
    path("requests/transfer/<int:transfer_id>/", requests.answer_transfer, name="answer_transfer"),
    path("requests/customers/<int:party_id>/", requests.confirm_clearing, name="confirm_clearing"),
    path("requests/mistake/", requests.report_mistake, name="report_mistake"),
]
urlpatterns = [
    path("defaults/<int:default_id>/", include(_default)),
    path("auctions/<int:auction_id>/", include(_auction)),
]
