import pytest
from django.test import Client

from tests.members import make


@pytest.fixture
def manager(db):
    return make.person()


@pytest.fixture
def console(manager):
    """A browser in which the manager is signed in."""
    return make.sign_in(Client(), manager)


@pytest.fixture
def bank(db):
    return make.member("ALD", name="Alder Bank", email="desk@alder.example")


@pytest.fixture
def trader(bank):
    return make.person("trader", bank)
