from django.urls import include, path

from waterfall.ledger.views import conclusion, defaults, whole

_default = [
    path("balances.<slug:extension>", defaults.balances_download, name="balances_download"),
    path("costs.<slug:extension>", defaults.costs_download, name="costs_download"),
    path("ledger.json", whole.download_for_default, name="default_ledger_download"),
    path("conclude/", conclusion.propose, name="conclude"),
    path("conclude/approve/", conclusion.approve, name="approve_conclusion"),
    path("conclude/send-back/", conclusion.send_back, name="send_back_conclusion"),
    path("closing-statement.pdf", conclusion.download_closing_statement, name="closing_statement_pdf"),
]
_auction = [
    path("second/", defaults.second_auction, name="second_auction"),
]
urlpatterns = [
    path("ledger/", whole.whole_ledger, name="whole_ledger"),
    path("ledger/<slug:currency>.json", whole.download, name="whole_ledger_download"),
    path("defaults/<int:default_id>/", include(_default)),
    path("auctions/<int:auction_id>/", include(_auction)),
]
