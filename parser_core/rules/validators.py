"""A project's own validator, which an administrator installs as an entry point.

A validator is a function in the group `ippann.validators`. It takes an `Entry`, and yields a node
of it and a message for each fault, with "warning" as a third item if the fault is only that.
"""

from __future__ import annotations

import ctypes
import threading
from collections.abc import Callable, Iterable
from dataclasses import replace
from importlib.metadata import entry_points
from typing import Any, NamedTuple

from parser_core.formats import Entry, Node, copy_of, descendants
from parser_core.rules.rule import ERROR, SEVERITIES
from parser_core.trees import InputError

GROUP = "ippann.validators"
LONGEST_RUN = 5.0
"""A validator that nobody waits for any longer is stopped after this many more seconds."""
_LONGEST_MESSAGE = 500


class Fault(NamedTuple):
    node: Node
    message: str
    severity: str


class ValidatorError(InputError):
    """A validator gave no answer."""


def installed_validators() -> list[str]:
    return sorted(entry_points(group=GROUP).names)


class Validator:
    """An installed validator. It works on a copy of the tree, in a thread of its own."""

    def __init__(self, name: str) -> None:
        if not (found := entry_points(group=GROUP, name=name)):
            known = ", ".join(installed_validators()) or "none"
            raise InputError(
                f"No validator is installed as “{name}”. Ask the administrator to install it. "
                f"Installed now: {known}."
            )
        self._name = name
        self._late: threading.Thread | None = None
        try:
            self._validate: Callable[[Entry], Iterable[Any] | None] = next(iter(found)).load()
        except (Exception, SystemExit) as error:
            cause = f"The validator “{name}” cannot be loaded ({_described(error)})."
            raise InputError(f"{cause} Ask the administrator to install it again.") from None

    def faults(self, entry: Entry, seconds: float) -> list[Fault]:
        """Return what it finds, or raise a `ValidatorError` if it fails or takes longer."""
        if self._late and self._late.is_alive():
            raise self._error("is still busy with an earlier tree")
        copy, outcome = replace(entry, root=copy_of(entry.root)), list[list[Fault] | str]()
        originals = dict(zip(descendants(copy.root), descendants(entry.root), strict=True))
        for node in originals:
            node.attributes, node.spelling = dict(node.attributes), dict(node.spelling)
        copy.attributes, copy.spelling = dict(copy.attributes), dict(copy.spelling)

        def run() -> None:
            try:
                outcome.append([_fault(item, originals) for item in self._validate(copy) or ()])
            except BaseException as error:  # even a call of sys.exit is only its own failure
                outcome.append(_described(error))

        thread = threading.Thread(target=run, name=f"validator {self._name}", daemon=True)
        thread.start()
        thread.join(seconds)
        if not outcome:
            self._late = thread
            threading.Thread(target=_stop_in_the_end, args=[thread], daemon=True).start()
            raise self._error(f"took more than {seconds:g} s")
        if isinstance(outcome[0], str):
            raise self._error(f"failed ({outcome[0]})")
        return outcome[0]

    def _error(self, what: str) -> ValidatorError:
        return ValidatorError(f"The validator “{self._name}” {what}, so it has not seen this tree.")


def _fault(item: Any, originals: dict[Node, Node]) -> Fault:
    match item:
        case (Node() as node, str(message), *rest) if node in originals and len(rest) < 2:
            if (severity := rest[0] if rest else ERROR) in SEVERITIES:
                return Fault(originals[node], message[:_LONGEST_MESSAGE], severity)
    raise TypeError('it must yield a node of the tree, a message, and perhaps "warning"')


def _described(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"[:_LONGEST_MESSAGE].removesuffix(": ")


def _stop_in_the_end(thread: threading.Thread) -> None:
    """Raise an error in a thread that does not end, as an endless loop would slow every edit."""
    thread.join(LONGEST_RUN)
    if thread.is_alive() and thread.ident:
        stop = ctypes.py_object(SystemExit)
        ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread.ident), stop)
