from importlib import import_module

from django.apps import AppConfig


class CheckingConfig(AppConfig):
    name = "ippann.checking"

    def ready(self) -> None:
        import_module("ippann.checking.actions")  # which registers the actions, and a receiver
