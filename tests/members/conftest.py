from threading import Thread

import pytest
from django.test import Client

from dmsite.conf import environment
from tests.members import factories, oidc_provider


@pytest.fixture
def manager(db):
    return factories.person()


@pytest.fixture
def console(manager):
    """A browser in which the manager is signed in."""
    return factories.sign_in(Client(), manager)


@pytest.fixture
def bank(db):
    return factories.member("ALD", name="Alder Bank", email="desk@alder.example")


@pytest.fixture
def trader(bank):
    return factories.person("trader", bank)


@pytest.fixture
def provider(settings, monkeypatch):
    """The clearing house's single sign-on, set up through the environment as an operator would."""
    with oidc_provider.Provider() as server:
        Thread(target=server.serve_forever, args=[0.01]).start()
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        monkeypatch.setenv("DMS_OIDC_URL", server.url)
        monkeypatch.setenv("DMS_OIDC_CLIENT_ID", oidc_provider.CLIENT_ID)
        monkeypatch.setenv("DMS_OIDC_SECRET", oidc_provider.SECRET)
        settings.SOCIALACCOUNT_PROVIDERS = {"openid_connect": {"APPS": environment.oidc_apps()}}
        yield server
        server.shutdown()
