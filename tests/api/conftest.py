import pytest

from tests.auctions.factories import House


@pytest.fixture
def house(db):
    return House().open()
