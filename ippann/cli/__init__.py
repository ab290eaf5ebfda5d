"""The `ippann` command. Each subcommand imports only what it needs, so that it starts quickly."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from ippann.cli.arguments import parse


def main(arguments: Sequence[str] | None = None) -> int:
    options = vars(parse(sys.argv[1:] if arguments is None else arguments))
    module, function = options.pop("run").split(":")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")

    # Our matrices are small, and the cores are better used on several sentences at once.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Without this, the processes that we and our libraries start import from the current folder.
    os.environ["PYTHONSAFEPATH"] = "1"
    from parser_core import InputError

    status = None
    try:
        status = getattr(import_module(f"ippann.{module}"), function)(**options)
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except InputError as error:
        return _fail(str(error))
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}." if error.filename else str(error))
    except KeyboardInterrupt:
        return 130
    return status or 0


def _fail(message: str) -> int:
    print(f"ippann: {message}", file=sys.stderr)
    return 1
