from django.urls import include, path

from waterfall.desk.views import desk, proposals, scenarios

_auction = [
    path("desk/", desk.desk, name="desk"),
    path("desk/waiting/", desk.await_close, name="await_close"),
    path("desk/propose/", desk.propose, name="propose"),
    path("desk/decide/", desk.adopt_what_if, name="adopt_choices"),
    path("desk/scenarios/", scenarios.compare_scenarios, name="scenarios"),
    path("desk/scenarios/new/", scenarios.create_scenario, name="save_scenario"),
    path("desk/scenarios/<uuid:scenario_id>/remove/", scenarios.delete_scenario, name="remove_scenario"),
    path("proposal/", proposals.latest_proposal, name="proposal"),
    path("proposal/<uuid:proposal_id>/", proposals.proposal_detail, name="one_proposal"),
    path("proposal/<uuid:proposal_id>/release/", proposals.release, name="release"),
    path("proposal/<uuid:proposal_id>/send-back/", proposals.send_back, name="send_back"),
]
urlpatterns = [
    path("auctions/<int:auction_id>/", include(_auction)),
]
