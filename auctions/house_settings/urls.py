from django.urls import path

from auctions.house_settings import views

urlpatterns = [path("register/settings/", views.house_settings, name="house_settings")]
