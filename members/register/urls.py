from django.urls import URLPattern, URLResolver, include, path

from members.register.views import firms, imports

_register = [
    path("", firms.member_list, name="members"),
    path("members.<slug:extension>", firms.member_list, name="members_download"),
    path("members/new/", firms.add_member, name="add_member"),
    path("members/import/", imports.upload, name="import_members"),
    path("members/import/<uuid:ticket>/", imports.preview, name="preview_members"),
    path("customers/", firms.customer_list, name="customers"),
    path("customers.<slug:extension>", firms.customer_list, name="customers_download"),
    path("customers/new/", firms.add_customer, name="add_customer"),
    path("firms/<int:pk>/", firms.firm_detail, name="firm"),
    path("firms/<int:pk>/edit/", firms.edit_firm, name="edit_firm"),
    path("firms/<int:pk>/left/", firms.mark_left, name="mark_left"),
    path("firms/<int:pk>/returned/", firms.mark_returned, name="mark_returned"),
]
urlpatterns: list[URLPattern | URLResolver] = [
    path("firm/", firms.own_firm, name="own_firm"),
    path("register/", include(_register)),
]
