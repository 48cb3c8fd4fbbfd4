from django.urls import path

from waterfall.replenishment import views

urlpatterns = [
    path("ledger/owed/", views.overview, name="replenishment"),
    path("ledger/owed.<slug:extension>", views.download, name="replenishment_download"),
    path("ledger/owed/<slug:currency>/call/", views.call, name="call_for_payment"),
    path("ledger/owed/<slug:currency>/pay/", views.pay, name="record_payment"),
    path("ledger/firms/<int:pk>/", views.account, name="firm_account"),
    path("charges/", views.own_account, name="own_account"),
]
