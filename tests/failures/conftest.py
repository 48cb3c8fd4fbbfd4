from contextlib import ExitStack
from functools import cache

import pytest

from tests.failures.site import FailureSite
from tests.stack.mail_server import MailServer


@pytest.fixture(scope="package")
def shared_site():
    with ExitStack() as running:

        @cache
        def site_in(mode):
            # Each has its own, since one site goes on sending while a scenario counts the other's mail.
            smtp_server = running.enter_context(MailServer())
            return running.enter_context(FailureSite(mode, smtp_server=smtp_server))

        yield site_in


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
