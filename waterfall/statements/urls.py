from django.urls import include, path

from waterfall.statements import views

_statement = [
    path("", views.detail, name="statement"),
    path("release/", views.release, name="release_statement"),
    path("send-back/", views.send_back, name="send_back_statement"),
    path("statement.pdf", views.download_pdf, name="ledger_statement_pdf"),
    path("firm.pdf", views.download_firms_pdf, name="firm_ledger_statement_pdf"),
    path("charges.<slug:extension>", views.download_charges, name="statement_charges_download"),
]
urlpatterns = [
    path("defaults/<int:default_id>/statements/new/", views.propose, name="propose_statement"),
    path("defaults/<int:default_id>/statements/<int:statement_id>/", include(_statement)),
    path("defaults/<int:default_id>/returned-fund/", views.record_returned_fund, name="record_returned_fund"),
    path("auctions/<int:auction_id>/result/restate/", views.restate, name="restate"),
    path("statements/<int:statement_id>/", views.own_statement, name="own_statement"),
    path(
        "statements/<int:statement_id>/statement.pdf", views.download_own_pdf, name="own_ledger_statement_pdf"
    ),
]
