from django.urls import path

from waterfall.reports import documents, views

urlpatterns = [
    path("report.<slug:extension>", views.download_report, name="report_download"),
    path(
        "committee-report.<slug:extension>",
        views.download_report,
        {"committee_edition": True},
        name="committee_report_download",
    ),
    path("case.json", views.download_json, {"part": "case"}, name="case_download"),
    path("result.json", views.download_json, {"part": "result"}, name="result_json_download"),
    path("trades.<slug:extension>", views.download_trades, name="trades_download"),
    path("charges.<slug:extension>", views.download_charges, name="charges_file_download"),
    *(
        path(
            f"{name}.<slug:extension>", views.download_table, {"name": name}, name=f"released_{name}_download"
        )
        for name in documents.TABLES
    ),
    path("statement.pdf", views.download_statement, name="statement_pdf"),
    path("confirmation.pdf", views.download_confirmation, name="confirmation_pdf"),
    path("parties/<int:party_id>/statement.pdf", views.download_statement, name="party_statement_pdf"),
    path(
        "parties/<int:party_id>/confirmation.pdf", views.download_confirmation, name="party_confirmation_pdf"
    ),
]
