from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied

from dmsite.conf import limits
from dmsite.errors import Refused
from members.models import Firm, User
from members.register.actions import firms
from tests.members import factories
from tests.members.helpers import audit_details, page_text

TYPED = {"code": "007", "name": "<b>Birch</b>", "currency": "USD", "fund": "45,500,000.50"}


def save(by, **fields):
    return firms.save_member(
        by=by, **{"code": "B", "name": "B", "currency": "USD", "fund": Decimal(5)} | fields
    )


def test_a_manager_adds_a_member_with_its_margins(console):
    margins = {"new_group_1": "rates", "new_margin_1": "1.250.000,25"}
    page = console.post("/register/members/new/", TYPED | margins, follow=True)
    firm = Firm.objects.get(code="007")
    assert (firm.fund, firm.assessment, firm.margins) == (Decimal("45500000.5"), 0, {"rates": "1250000.25"})
    assert "<b>Birch</b>" in page_text(page)
    assert "<b>Birch</b>" not in page.text
    assert audit_details("firm.added")[0]["fund"] == "45500000.5"


def test_an_edit_changes_and_logs_only_what_differs(console, manager):
    firm = save(manager, margins={"rates": Decimal("12345.5")})
    form = console.get(f"/register/firms/{firm.pk}/edit/").context["form"]
    shown = {field.name: "" if field.value() is None else field.value() for field in form}
    console.post(f"/register/firms/{firm.pk}/edit/", shown | {"fund": "7", "code": "OTHER"})
    firm.refresh_from_db()
    assert (firm.code, firm.fund, firm.margins) == ("B", 7, {"rates": "12345.5"})
    assert audit_details("firm.changed") == [{"id": "B", "fund": "7", "before": {"fund": "5"}}]


def test_every_error_comes_back_beside_its_field(console):
    page = console.post(
        "/register/members/new/", TYPED | {"fund": "-1", "assessment": "1.0001", "new_margin_1": "5"}
    )
    assert page.status_code == 422
    assert set(page.context["form"].errors) == {"fund", "assessment", "new_group_1"}
    assert 'value="007"' in page.text
    assert not Firm.objects.exists()


@pytest.mark.parametrize(
    ("fields", "error"),
    [
        ({"code": "house"}, "reserved"),
        ({"code": "Defaulter"}, "reserved"),
        ({"code": "ald"}, "Alder Bank already has the id"),
        ({"currency": "JPY", "fund": Decimal("0.5")}, "at most 0 decimals"),
        ({"margins": {"rates": Decimal(-1)}}, "margin rates: This cannot be negative"),
    ],
)
def test_a_bad_member_is_refused(manager, bank, fields, error):
    with pytest.raises(Refused, match=error):
        save(manager, **fields)


def test_the_register_has_a_limit(manager):
    Firm.objects.bulk_create(Firm(code=n, name=n, currency="USD") for n in range(limits.PARTIES - 1))
    save(manager)
    with pytest.raises(Refused, match="at most 1,000"):
        save(manager, code="C")


def test_neither_an_auditor_nor_a_stand_in_edits(manager):
    stand_in = User.objects.create(email="m@drill.invalid", role="manager", drill=1)
    for person in (factories.person("auditor"), stand_in):
        with pytest.raises(PermissionDenied):
            save(person)


def test_a_customer_needs_a_member_in_good_standing(console, manager, bank):
    console.post("/register/customers/new/", {"code": "F", "name": "Fir Fund", "clearing_member": bank.pk})
    fund = Firm.objects.get(code="F")
    assert (fund.is_member, fund.clearing_member, fund.currency) == (False, bank, "USD")
    for unfit in (fund, factories.member("GONE", is_active=False)):
        with pytest.raises(Refused, match="Choose a member"):
            firms.save_customer(by=manager, code="G", name="G", clearing_member=unfit)


def test_a_member_leaves_after_its_customers_and_can_come_back(console, bank):
    fund, why = factories.customer("F", bank), {"reason": "Resigned"}
    assert "still clears for Fund F" in page_text(console.post(f"/register/firms/{bank.pk}/left/", why))
    console.post(f"/register/firms/{fund.pk}/left/", why)
    console.post(f"/register/firms/{bank.pk}/left/", why)
    assert not Firm.objects.filter(is_active=True).exists()
    assert "Its member has left" in page_text(console.post(f"/register/firms/{fund.pk}/returned/", why))
    console.post(f"/register/firms/{bank.pk}/returned/", why)
    assert list(Firm.objects.filter(is_active=True)) == [bank]
