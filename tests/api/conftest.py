import pytest

from tests.auctions.make import House


@pytest.fixture
def house(db):
    return House().open()
