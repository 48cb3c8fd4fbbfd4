from contextlib import ExitStack
from functools import cache

import pytest

from tests.failures.site import Site
from tests.stack.mail_server import MailServer


@pytest.fixture(scope="package")
def post_office():
    server = MailServer()
    server.start()
    yield server
    server.stop()


@pytest.fixture(scope="package")
def shared_site(post_office):
    with ExitStack() as sites:
        yield cache(lambda mode: sites.enter_context(Site(mode, EMAIL_URL=post_office.url)))


@pytest.fixture
def site(shared_site, mode):
    """Once in each mode, with whatever an earlier scenario killed running again."""
    return shared_site(mode).start()


@pytest.fixture
def embedded(shared_site):
    return shared_site("embedded").start()


@pytest.fixture
def production(shared_site):
    return shared_site("production").start()
