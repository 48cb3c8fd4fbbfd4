from django.urls import include, path

from auctions.views import chosen_positions, lot_builder, lot_contracts, position_imports, positions

_positions = [
    path("", positions.position_list, name="positions"),
    path("positions.<slug:extension>", positions.download, name="positions_download"),
    path("new/", positions.add, name="add_position"),
    path("<int:position_id>/", positions.change, name="change_position"),
    path("<int:position_id>/remove/", positions.remove, name="remove_position"),
    path("move/", chosen_positions.move, name="move_positions"),
    path("split/", chosen_positions.split, name="split_positions"),
    path("sell/", chosen_positions.sell, name="sell_directly"),
    path("remove/", chosen_positions.remove, name="remove_positions"),
    path("build/", lot_builder.start, name="start_building"),
    path("import/", position_imports.upload, name="import_positions"),
    path("import/<int:import_id>/", position_imports.preview, name="position_import"),
]
_auction = [
    path("lots/<int:lot_id>/contracts/withdraw/", lot_contracts.withdraw, name="withdraw_contracts"),
    path("lots/<int:lot_id>/contracts/add/", lot_contracts.add, name="add_contracts"),
    path("builder/", lot_builder.builder, name="lot_builder"),
    path("builder/propose/", lot_builder.propose, name="propose_lots"),
    path("builder/excuse/", lot_builder.excuse, name="excused_lot"),
    path("builder/margins/", lot_builder.value, name="value_lots"),
    path("builder/<int:lot_id>/slice/", lot_builder.slice_lot, name="slice_lot"),
    path("builder/<int:lot_id>/lookalikes/", lot_builder.review_lookalikes, name="review_lookalikes"),
]
urlpatterns = [
    path("defaults/<int:default_id>/positions/", include(_positions)),
    path("auctions/<int:auction_id>/", include(_auction)),
]
