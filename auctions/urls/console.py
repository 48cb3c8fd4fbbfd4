from django.urls import URLPattern, URLResolver, include, path

from auctions.views import (
    committee,
    defaults,
    header,
    inbox,
    lifecycle,
    lots,
    margin_calls,
    overview,
    parties,
    rulings,
    undertakings,
)

_default = [
    path("undertaking/", undertakings.undertaking, name="undertaking"),
    path("resources/", defaults.change_resources, name="change_resources"),
    path("costs/new/", defaults.add_cost, name="add_cost"),
    path("auctions/new/", defaults.draft_auction, name="draft_auction"),
]
_lot = [
    path("", lots.lot_page, name="lot"),
    path("positions.<slug:extension>", lots.lot_page, name="lot_download"),
    path("edit/", lots.change_lot, name="change_lot"),
    path("trade-date/", lots.delay_trade_date, name="delay_trade_date"),
    path("remove/", lots.remove_lot, name="remove_lot"),
    path("withdraw/", lots.withdraw_lot, name="withdraw_lot"),
]
_party = [
    path("", parties.party_page, name="party"),
    path("lots/<int:lot_id>/", parties.requirement, name="requirement"),
    path("lots/<int:lot_id>/terms/", parties.set_terms, name="set_terms"),
    path("deposit/", parties.record_deposit, name="record_deposit"),
    path("margin/", margin_calls.call_margin, name="call_margin"),
    path("margin/lift/", margin_calls.lift_margin_call, name="lift_margin_call"),
    path("breach/", rulings.find_breach, name="find_breach"),
    path("invalidate/", rulings.invalidate_unseen, name="invalidate_unseen"),
]
_auction: list[URLPattern | URLResolver] = [
    path("", overview.overview, name="auction"),
    path("status/", header.status, name="status"),
    path("monitor/", overview.monitor, name="monitor"),
    path("times/", lifecycle.times, name="times"),
    path("announce/", lifecycle.announce, name="announce"),
    path("postpone/", lifecycle.postpone, name="postpone"),
    path("abandon/", lifecycle.abandon, name="abandon"),
    path("lots/", lots.lot_list, name="lots"),
    path("lots/new/", lots.add_lot, name="add_lot"),
    path("lots/versions/<int:version>/", lots.specification, name="specification"),
    path("lots/<int:lot_id>/", include(_lot)),
    path("parties/", parties.party_list, name="parties"),
    path("parties/requirements.<slug:extension>", parties.party_list, name="requirements_download"),
    path("parties/invite/", parties.invite_customer, name="invite_customer"),
    path("parties/excusals/<int:request_id>/", rulings.answer_excusal, name="answer_excusal"),
    path("parties/mistakes/<uuid:mistake_id>/", rulings.answer_mistake, name="answer_mistake"),
    path("parties/<int:party_id>/", include(_party)),
    path("decisions/<int:decision_id>/undo/", rulings.undo_decision, name="undo_decision"),
    path("committee/", committee.consultations, name="committee"),
    path("committee/ask/", committee.ask, name="ask_committee"),
    path("committee/<int:consultation_id>/", committee.advise, name="advise"),
    path("notices/", inbox.sent_notices, name="sent_notices"),
    path("notices/sent.<slug:extension>", inbox.sent_notices, name="sent_notices_download"),
    path("notices/new/", inbox.send_message, name="send_message"),
]
urlpatterns = [
    path("inbox/", inbox.inbox, name="inbox"),
    path("inbox/<int:notice_id>/", inbox.notice, name="notice"),
    path("defaults/", defaults.default_list, name="defaults"),
    path("defaults/new/", defaults.declare, name="declare"),
    path("defaults/<int:default_id>/", include(_default)),
    path("auctions/<int:auction_id>/", include(_auction)),
]
