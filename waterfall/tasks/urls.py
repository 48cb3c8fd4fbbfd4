from django.urls import path

from waterfall.tasks import views

urlpatterns = [
    path("auctions/<int:auction_id>/tasks/<uuid:ticket>/", views.task_detail, name="task"),
]
