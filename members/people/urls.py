from django.urls import include, path

from members.people import views
from members.people.views import change_role, reset_sign_in

_people = [
    path("", views.people_list, name="people"),
    path("invite/", views.invite, name="invite"),
    path("<int:pk>/role/", change_role, name="change_role"),
    path("<int:pk>/lender/", views.record_lender, name="record_lender"),
    path("<int:pk>/reset/", reset_sign_in, name="reset_sign_in"),
    path("<int:pk>/remove/", views.remove, name="remove_person"),
    path("changes/<int:pk>/approve/", views.approve, name="approve_access"),
    path("changes/<int:pk>/cancel/", views.cancel, name="cancel_access"),
]
urlpatterns = [
    path("people/", include(_people)),
]
