from django.urls import path

from waterfall.dashboard import views

urlpatterns = [
    path("", views.home, name="home"),
]
