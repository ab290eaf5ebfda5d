from importlib import import_module

from django.apps import AppConfig


class CampaignsConfig(AppConfig):
    name = "ippann.campaigns"

    def ready(self) -> None:
        import_module("ippann.campaigns.claims")  # for its receivers
