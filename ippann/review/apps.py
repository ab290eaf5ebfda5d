from importlib import import_module

from django.apps import AppConfig


class ReviewConfig(AppConfig):
    name = "ippann.review"

    def ready(self) -> None:
        import_module("ippann.review.pairings")  # for its receivers
