"""A database column for exact numbers."""

from decimal import Decimal
from typing import Any

from django.db import models

from dmsite import money


class ExactField(models.Field[Any, Any]):
    """A Decimal of any length, stored as text because SQLite keeps 15 digits of a number."""

    _pyi_private_set_type: Decimal | int | str
    _pyi_private_get_type: Decimal
    _pyi_lookup_exact_type: Decimal | int | str

    def get_internal_type(self) -> str:
        return "TextField"

    def from_db_value(self, value: str | None, *_: object) -> Decimal | None:
        return self.to_python(value)

    def to_python(self, value: Decimal | int | str | None) -> Decimal | None:
        return None if value is None else Decimal(value)

    def get_prep_value(self, value: Decimal | int | str | None) -> str | None:
        if isinstance(value, float):
            raise TypeError(f"{self.name} takes no float")
        return None if value is None else money.plain(value)
