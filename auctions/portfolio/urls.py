from django.urls import include, path

from auctions.portfolio.views import accounts, imports, lot_builder, positions, selection

_default = [
    path("accounts/", accounts.account_list, name="accounts"),
    path("accounts/new/", accounts.add_account, name="add_account"),
    path("accounts/labels/", accounts.assign_labels, name="assign_labels"),
    path("accounts/weights/<int:lot_id>/", accounts.confirm_weights, name="confirm_weights"),
    path("accounts/<int:account_id>/", accounts.change_account, name="change_account"),
    path("accounts/<int:account_id>/remove/", accounts.remove_account, name="remove_account"),
    path("positions/", positions.position_list, name="positions"),
    path("positions/positions.<slug:extension>", positions.download_positions, name="positions_download"),
    path("positions/new/", positions.add_position, name="add_position"),
    path("positions/<int:position_id>/", positions.change_position, name="change_position"),
    path("positions/<int:position_id>/remove/", positions.remove_position, name="remove_position"),
    path("positions/move/", selection.move_positions, name="move_positions"),
    path("positions/split/", selection.split_positions, name="split_positions"),
    path("positions/sell/", selection.sell_directly, name="sell_directly"),
    path("positions/remove/", selection.remove_positions, name="remove_positions"),
    path("positions/build/", lot_builder.start_building, name="start_building"),
    path("positions/import/", imports.upload, name="import_positions"),
    path("positions/import/<int:import_id>/", imports.preview, name="position_import"),
]
_auction = [
    path("builder/", lot_builder.lot_builder, name="lot_builder"),
    path("builder/propose/", lot_builder.preview_lots, name="propose_lots"),
    path("builder/excuse/", lot_builder.make_excused_lot, name="excused_lot"),
    path("builder/margins/", lot_builder.confirm_values, name="value_lots"),
    path("builder/<int:lot_id>/slice/", lot_builder.slice_lot, name="slice_lot"),
    path("builder/<int:lot_id>/lookalikes/", lot_builder.review_lookalikes, name="review_lookalikes"),
]
urlpatterns = [
    path("defaults/<int:default_id>/", include(_default)),
    path("auctions/<int:auction_id>/", include(_auction)),
]
