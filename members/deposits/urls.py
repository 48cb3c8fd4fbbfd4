from django.urls import include, path

from members.deposits import views

_register = [
    path("deposits/", views.deposit_list, name="deposits"),
    path("deposits.<slug:extension>", views.deposit_list, name="deposits_download"),
    path("ledger.<slug:extension>", views.ledger_download, name="ledger_download"),
]
urlpatterns = [
    path("register/", include(_register)),
]
