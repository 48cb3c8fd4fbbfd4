"""Using the mapping step as a browser would."""

from tests.auctions.portal_client import all_form_fields


def form_of(page, roles=None, constants=None):
    """The step's fields, with `roles` by heading and `constants` by role."""
    step, [form] = page.context["mapping_step"], [form for form in all_form_fields(page) if "shown" in form]
    headings = [column.heading for column in step.summary.columns]
    fields = [role.name for role, _ in step.constants]
    form |= {f"role-{headings.index(heading)}": role for heading, role in (roles or {}).items()}
    form |= {f"constant-{fields.index(role)}": value for role, value in (constants or {}).items()}
    return form


def correct(page, roles=None, constants=None, **pressed):
    form = form_of(page, roles, constants) | pressed
    return page.client.post(page.wsgi_request.get_full_path(), form, follow=True)
