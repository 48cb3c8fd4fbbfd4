"""Using the portal's pages as a browser without JavaScript would."""

from html.parser import HTMLParser

from django.test import Client
from django.urls import reverse

from auctions.book import decrypt_bids
from tests.members import factories as register


class _FormParser(HTMLParser):
    """The address and the fields of the page's last form that is posted."""

    def __init__(self, text):
        super().__init__()
        self.address, self.fields, self._select, self._is_inert = "", {}, "", False
        self.forms = []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        self._is_inert |= tag == "template"
        if self._is_inert:
            return
        if tag == "form" and given.get("method") == "post":
            self.address, self.fields = given.get("action", ""), {}
            self.forms.append(self.fields)
        elif tag == "select":
            self._select = given["name"]
        elif tag == "option" and ("selected" in given or self._select not in self.fields):
            self.fields[self._select] = given["value"]
        elif tag == "input" and given.get("type") in ("checkbox", "radio"):
            self.fields |= {given["name"]: given.get("value", "on")} if "checked" in given else {}
        elif tag == "input" and given.get("type") != "file":
            self.fields[given["name"]] = given.get("value", "")

    def handle_endtag(self, tag):
        self._is_inert &= tag != "template"


def form_fields(page):
    return _FormParser(page.text).fields


def form_action(page):
    return _FormParser(page.text).address


def all_form_fields(page):
    return _FormParser(page.text).forms


def get_page(house, person, name, *args):
    """`person` is a user, or the code of a firm for its trader."""
    client = register.sign_in(Client(), house.traders.get(person, person))
    return client.get(reverse(name, args=[house.auction.pk, *args]))


def submit_form(page, typed=(), **button):
    """Type into the page's form and press a button."""
    form = _FormParser(page.text)
    address = form.address or page.request["PATH_INFO"]
    return page.client.post(address, form.fields | dict(typed) | button, follow=True)


def bid_row_fields(key, size, direction, cash, lot="1", **more):
    typed = {"lot": lot, "size": size, "direction": direction, "cash": cash, **more}
    return {f"{name}-{key}": value for name, value in typed.items()}


def review(house, code, typed):
    return submit_form(get_page(house, code, "bid_form"), typed, step="review")


def stored_bids(house, code):
    return decrypt_bids(house.party(code).submission, house.auction)
