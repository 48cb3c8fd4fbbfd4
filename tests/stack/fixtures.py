from contextlib import ExitStack

import pytest

from tests.stack.harness import MODES, Stack
from tests.stack.mail_server import MailServer


@pytest.fixture
def new_stack():
    """Makes stacks that are not yet started, and clears them away."""
    with ExitStack() as stacks:
        yield lambda *arguments, **options: stacks.enter_context(Stack(*arguments, **options))


@pytest.fixture(params=MODES)
def mode(request):
    return request.param


@pytest.fixture
def stack(new_stack, mode):
    """A running product, once in each mode."""
    return new_stack(mode).start()


@pytest.fixture
def mail_server(settings):
    """A running SMTP server, to which this process sends. Give a stack `EMAIL_URL=mail_server.url`."""
    with MailServer() as server:
        settings.SENDS_MAIL, settings.MAIL_SERVER = True, {"host": "127.0.0.1", "port": server.port}
        yield server
