from auctions.api import schemas
from auctions.lot_fields import LOT_FIELDS, PUBLISHED_LOT_FIELDS
from auctions.models import Lot


def test_every_field_of_a_lot_is_classed_once():
    columns = [field.name for field in Lot._meta.get_fields() if field.concrete]
    assert sorted(field.name for field in LOT_FIELDS) == sorted([*columns, "positions"]), (
        "Give each field of Lot one row in auctions/lot_fields.py, to say which new lots copy it."
    )


def test_the_api_schema_describes_every_published_field():
    missing = {field.name for field in PUBLISHED_LOT_FIELDS} - set(schemas.Lot.__annotations__)
    assert not missing, "Add these to Lot in auctions/api/schemas.py."


def test_the_clearing_houses_own_figures_are_not_published():
    assert not {field.name for field in PUBLISHED_LOT_FIELDS} & {"mark", "sealed_limits"}
