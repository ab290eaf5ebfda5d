"""Loading the bundled model and the kernels, so that no annotator waits for them."""

from __future__ import annotations

import threading
from collections.abc import Callable
from functools import cache

from django.conf import settings

from ippann.parsers import readiness
from ippann.parsers.compiling import NotCompiledError, compile_kernels, only_from_disk, use_kernels
from ippann.parsers.model_cache import model_named
from ippann.parsers.readiness import Stage


@cache
def warm_up() -> None:
    use_kernels(model_named("english"), learning=False)


def warm_up_behind(then: Callable[[], object], learning: bool = False) -> None:
    """Warm up in a thread, which calls `then` at the end. `readiness` tells how far it has got."""

    def prepare() -> None:
        try:
            english = model_named("english")
            try:
                with only_from_disk():
                    use_kernels(english, learning)
            except NotCompiledError:
                readiness.enter(Stage.COMPILING)
                compile_kernels(settings.DATA_DIR)
                use_kernels(english, learning)
        finally:
            readiness.enter(Stage.NOT_PREPARING)
        then()

    readiness.enter(Stage.LOADING)
    threading.Thread(target=prepare, daemon=True).start()
