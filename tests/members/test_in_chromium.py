"""The register's and the account's pages in a real browser: under the policy, accessible, and usable."""

import re
from decimal import Decimal
from pathlib import Path

from playwright.sync_api import expect

from members.deposits import actions as deposit_actions
from members.models import Firm
from members.people.actions import access, command_line
from tests.browser.helpers import check_page, press
from tests.members import factories
from tests.members.helpers import NEW_PASSWORD, totp_code

SAMPLE = Path(__file__).parents[1] / "samples" / "members.csv"


def give_password(page, email, password=factories.PASSWORD):
    page.get_by_label("E-mail address").fill(email)
    page.get_by_label("Password").fill(password)
    press(page, "Sign in")


def test_the_first_manager_joins_and_sets_up_an_app(page, settings):
    settings.REQUIRE_MFA = True
    page.goto("/accounts/login/")
    check_page(page, "Sign in")
    link = command_line.invite_first_manager(email="ann@house.example", name="Ann Archer")
    page.goto(link)
    check_page(page, "Welcome")
    for field in page.get_by_label("Password").all():
        field.fill(NEW_PASSWORD)
    press(page, "Set the password and sign in")
    check_page(page, "Your account")
    press(page, "Set up an app")
    check_page(page, "Set up an authenticator app")
    key = page.locator("#key").inner_text()
    page.get_by_label("Authenticator code").fill(totp_code(key))
    press(page, "Set up the app")
    check_page(page, "Recovery codes")
    press(page, "Sign out")
    give_password(page, "ann@house.example", NEW_PASSWORD)
    check_page(page, "One more step")
    page.get_by_label("Code").fill(totp_code(key))
    press(page, "Sign in")
    press(page, "Account")
    press(page, "Change your password")
    check_page(page, "Change your password")
    page.goto("/accounts/app/remove/")
    check_page(page, "Remove the authenticator app")
    page.goto(link)
    check_page(page, "This link does not work")


def test_a_passkey_is_a_second_factor_a_confirmation_and_a_way_in(page, settings, trader):
    settings.REQUIRE_MFA = True
    device = page.context.new_cdp_session(page)
    device.send("WebAuthn.enable")
    abilities = dict.fromkeys(["hasResidentKey", "hasUserVerification", "isUserVerified"], True)
    kind = {"protocol": "ctap2", "transport": "internal"}
    device.send("WebAuthn.addVirtualAuthenticator", {"options": kind | abilities})
    page.goto("/firm/")
    press(page, "Sign in with a passkey")
    expect(page.get_by_text("No passkey was given")).to_be_visible()
    give_password(page, trader.email)
    press(page, "Add a passkey")
    check_page(page, "Add a passkey")
    page.get_by_role("checkbox").check()
    press(page, "Add the passkey")
    expect(page.get_by_role("heading", name="Recovery codes")).to_be_visible()

    page.goto("/accounts/confirm/passkey/?next=/firm/")
    check_page(page, "Confirm that it is you")
    press(page, "Use a passkey")
    check_page(page, "Alder Bank")

    press(page, "Sign out")
    give_password(page, trader.email)
    press(page, "Use a passkey")
    press(page, "Sign out")
    press(page, "Sign in with a passkey")
    press(page, "Account")
    press(page, "Remove My passkey")
    press(page, "Remove")
    expect(page.get_by_text("Set up a second factor to carry on")).to_be_visible()


def test_single_sign_on_works_under_the_policy(page, provider, trader):
    provider.claims = {"sub": "1", "email": trader.email, "email_verified": True}
    page.goto("/firm/")
    press(page, "Sign in with single sign-on")
    expect(page.get_by_role("heading", name="Alder Bank")).to_be_visible()


def test_a_manager_keeps_the_register(page, settings, manager):
    settings.DEMO, settings.DEMO_PEOPLE = True, [(manager.email, "Manager", "Keep the register.")]
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.goto("/register/")
    check_page(page, "Choose who to be")
    press(page, "Manager")
    press(page, "Import")
    check_page(page, "Import members")
    page.get_by_label("pasted").fill("id\tname\tfund\tdesk\nA\tAsh\t250.500\tx\nB\tBeech\tlots\ty")
    press(page, "Show the preview")
    check_page(page, "Preview")
    factories.member("007", name="Alder")
    press(page, "Upload again")
    page.get_by_label("A CSV or XLSX file").set_input_files(SAMPLE)
    press(page, "Show the preview")
    check_page(page, "To add")
    press(page, "Import all of this")
    check_page(page, "Members")
    press(page, "Société Bouleau")
    press(page, "Edit")
    check_page(page, "Edit")
    press(page, "Cancel")
    press(page, "Invite someone")
    check_page(page, "Invite someone")
    page.get_by_label("Name").fill("Tess Tanner")
    page.get_by_label("E-mail address").fill("tess@bouleau.example")
    press(page, "Invite")
    check_page(page, "Pass on this link")
    press(page, "Copy")
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    assert page.evaluate("navigator.clipboard.readText()") == page.locator("#secret").inner_text()

    bank = Firm.objects.get(code="NA")
    access.reset_sign_in(factories.person("trader", bank), by=factories.person(), second_factor_too=True)
    deposit = {"amount": Decimal(10_000_000), "currency": "USD", "purpose": "Auction 1", "reference": "W-1"}
    deposit_actions.receive_deposit(factories.customer("FIR", bank), by=manager, **deposit)
    press(page, "Done")
    check_page(page, "People")
    page.get_by_role("link", name="Review").click()
    check_page(page, "Approve")
    for address, heading in (
        (f"/register/firms/{bank.pk}/", "Société Bouleau"),
        ("/register/customers/", "Direct Participating Customers"),
        ("/register/deposits/", "Deposits"),
        ("/audit/", "Audit log"),
        ("/accounts/tokens/new/", "Make an API token"),
    ):
        page.goto(address)
        check_page(page, heading)
    page.get_by_label("Name").fill("Bid engine")
    press(page, "Make the token")
    press(page, "Done")
    check_page(page, "API tokens")


COUNT_CLICKS = "addEventListener('click', (event) => event.isTrusted && window.clicked(), true)"


def test_thirty_firms_with_two_traders_each_take_under_25_clicks(new_page, tmp_path):
    """Both managers' clicks, from signing in until every trader has a link."""
    clicks, file = [], tmp_path / "members.csv"
    file.write_text(
        "Member ID,Member name,Guaranty fund,Trader 1 name,Trader 1 email,Trader 2 name,Trader 2 email\n"
        + "".join(
            f"F{n},Firm {n},5000000,Ann {n},ann@f{n}.example,Ben {n},ben@f{n}.example\n" for n in range(30)
        )
    )

    def signed_in(manager):
        page = new_page()
        page.expose_function("clicked", lambda: clicks.append(1))
        page.add_init_script(COUNT_CLICKS)
        page.goto("/")
        give_password(page, manager.email)
        return page

    managers = factories.person(), factories.person()
    first = signed_in(managers[0])
    press(first, "Register")
    first.get_by_role("link", name="Import").first.click()
    with first.expect_file_chooser() as chooser:
        first.get_by_label("A CSV or XLSX file").click()
    chooser.value.set_files(file)
    press(first, "Show the preview")
    check_page(first, "To invite")
    press(first, "Import all of this")
    expect(first.get_by_text("approve the 60 invitations")).to_be_visible()

    second = signed_in(managers[1])
    press(second, "People")
    check_page(second, "Invitations from a file")
    second.get_by_role("link", name="Review members.csv").click()
    check_page(second, "Approve the invitations")
    press(second, "Approve")
    check_page(second, "Pass on these links")
    links = re.findall(r"http\S+", second.locator("#secret").inner_text())
    assert (Firm.objects.count(), len(set(links))) == (30, 60)
    assert 0 < len(clicks) < 25

    press(first, "Invite from a file")
    first.get_by_label("Or cells pasted").fill("Whose\tName\tE-mail\nF7\tVi Vale\tvi@f7.example")
    press(first, "Show the preview")
    first.get_by_label("Whose").select_option("firm")
    press(first, "Read it with these columns")
    check_page(first, "Preview of the invitations")
    press(first, "Invite 1 person")
    press(first, "Register")
    press(first, "Settings")
    check_page(first, "The clearing house's settings")
    first.get_by_label("Name").fill("Linden Clearing")
    press(first, "Save the settings")
    expect(first.get_by_text("The settings are saved")).to_be_visible()

    trader = new_page()
    trader.goto(links[-1])
    expect(trader.get_by_text("You are invited to Linden Clearing")).to_be_visible()
