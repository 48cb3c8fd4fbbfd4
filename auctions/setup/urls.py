from django.urls import URLPattern, URLResolver, include, path

from auctions.setup.views import declarations, defaults, lifecycle, lot_contracts, lots, options, overview

_declaration = [
    path("", declarations.review, name="declaration"),
    path("approve/", declarations.approve, name="approve_declaration"),
    path("send-back/", declarations.send_back, name="send_back_declaration"),
    path("regulator/", declarations.record_regulator, name="record_regulator"),
]
_default = [
    path("resources/", defaults.change_resources, name="change_resources"),
    path("costs/new/", defaults.add_cost, name="add_cost"),
    path("auctions/new/", defaults.draft_auction, name="draft_auction"),
]
_auction = [
    path("", overview.overview, name="auction"),
    path("status/", overview.header_status, name="status"),
    path("monitor/", overview.monitor, name="monitor"),
    path("times/", lifecycle.set_times, name="times"),
    path("options/", options.choose_options, name="choose_options"),
    path("announce/", lifecycle.announce, name="announce"),
    path("postpone/", lifecycle.postpone, name="postpone"),
    path("remind/", lifecycle.remind, name="remind"),
    path("abandon/", lifecycle.abandon, name="abandon"),
    path("lots/", lots.lot_list, name="lots"),
    path("lots/new/", lots.add_lot, name="add_lot"),
    path("lots/versions/<int:version>/", lots.specification, name="specification"),
    path("lots/<int:lot_id>/", lots.lot_page, name="lot"),
    path("lots/<int:lot_id>/positions.<slug:extension>", lots.lot_page, name="lot_download"),
    path("lots/<int:lot_id>/edit/", lots.change_lot, name="change_lot"),
    path("lots/<int:lot_id>/trade-date/", lots.delay_trade_date, name="delay_trade_date"),
    path("lots/<int:lot_id>/remove/", lots.remove_lot, name="remove_lot"),
    path("lots/<int:lot_id>/withdraw/", lots.withdraw_lot, name="withdraw_lot"),
    path(
        "lots/<int:lot_id>/contracts/withdraw/", lot_contracts.withdraw_contracts, name="withdraw_contracts"
    ),
    path("lots/<int:lot_id>/contracts/add/", lot_contracts.add_contracts, name="add_contracts"),
]
urlpatterns: list[URLPattern | URLResolver] = [
    path("defaults/", defaults.default_list, name="defaults"),
    path("defaults/new/", declarations.declare, name="declare"),
    path("defaults/declarations/<int:declaration_id>/", include(_declaration)),
    path("defaults/<int:default_id>/", include(_default)),
    path("auctions/<int:auction_id>/", include(_auction)),
]
