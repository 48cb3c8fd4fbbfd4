"""`dms demo` as a real process, and its one-click sign-in."""

from contextlib import contextmanager

from tests.browser.helpers import press
from tests.stack.harness import Stack


@contextmanager
def running_demo():
    """Gives its address."""
    with Stack() as stack:
        stack.part("demo", "--port", stack.port, ready=stack.url).start()
        yield stack.url


def sign_in_as(page, label):
    page.context.clear_cookies()
    page.goto("/accounts/login/")
    press(page, label)
    page.get_by_role("heading", name="What needs attention").wait_for()


def wait_for_charts(page):
    page.get_by_role("img", name="The waterfall, used against available").wait_for()
    page.get_by_role("img", name="bid curve").first.wait_for()
