from django.urls import include, path

from members.people.views import batches, people

_people = [
    path("", people.people_list, name="people"),
    path("invite/", people.invite, name="invite"),
    path("import/", batches.upload, name="import_people"),
    path("import/<uuid:ticket>/", batches.preview, name="preview_people"),
    path("batches/<int:pk>/approve/", batches.approve, name="approve_batch"),
    path("batches/<int:pk>/cancel/", batches.cancel, name="cancel_batch"),
    path("<int:pk>/role/", people.change_role, name="change_role"),
    path("<int:pk>/lender/", people.record_lender, name="record_lender"),
    path("<int:pk>/reset/", people.reset_sign_in, name="reset_sign_in"),
    path("<int:pk>/remove/", people.remove, name="remove_person"),
    path("changes/<int:pk>/approve/", people.approve, name="approve_access"),
    path("changes/<int:pk>/cancel/", people.cancel, name="cancel_access"),
]
urlpatterns = [
    path("people/", include(_people)),
]
