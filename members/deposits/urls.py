from django.urls import include, path

from members.deposits import views

_register = [
    path("deposits/", views.deposits, name="deposits"),
    path("deposits.<slug:extension>", views.deposits, name="deposits_download"),
    path("ledger.<slug:extension>", views.ledger, name="ledger_download"),
]
urlpatterns = [
    path("register/", include(_register)),
]
