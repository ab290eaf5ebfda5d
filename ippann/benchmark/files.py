"""`ippann benchmark files`: time converting and importing a treebank, and several copies of it."""

from __future__ import annotations

import json
import multiprocessing
import os
import tempfile
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stdout
from pathlib import Path
from time import perf_counter

from ippann.benchmark.local_server import Client, new_token, serving
from ippann.benchmark.memory import peak_megabytes
from ippann.cli import main
from parser_core.formats import sources


def benchmark(treebank: Path, times: int) -> None:
    text = "".join(line for source in sources([treebank]) for line in source.lines())
    for copies in (1, times):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "trees.mrg")
            path.write_text(text * copies, "utf-8")
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                figures = pool.submit(_convert, path).result()
            figures["nltk_seconds"] = _nltk(path)
            figures |= _import(path, Path(folder, "data"))
        print(json.dumps({key: round(value, 1) for key, value in figures.items()}), flush=True)


def _convert(path: Path) -> dict[str, float]:
    began = perf_counter()
    with Path(os.devnull).open("w", encoding="utf-8") as nowhere, redirect_stdout(nowhere):
        if main(["convert", str(path), "--to", "ptb"]):
            raise RuntimeError("The treebank could not be converted.")
    return {"convert_seconds": perf_counter() - began} | peak_megabytes("convert_peak_mb")


def _nltk(path: Path) -> float:
    """Time NLTK on the same job, though it does not separate the decoration."""
    from nltk import Tree
    from nltk.corpus.reader.util import read_sexpr_block
    from nltk.data import SeekableUnicodeStreamReader

    began = perf_counter()
    with path.open("rb") as raw:
        stream = SeekableUnicodeStreamReader(raw, "utf-8")
        while block := read_sexpr_block(stream):
            for text in block:
                Tree.fromstring(text).pformat(margin=10**9)
    return perf_counter() - began


def _import(path: Path, data: Path) -> dict[str, float]:
    token = new_token(data, "benchmark")
    with serving(data) as server:
        client = Client(server.port, token)
        client.call("projects/", {"slug": "benchmark", "name": "Benchmark", "model": None})
        began = perf_counter()
        client.upload("benchmark", "gold", path.read_text("utf-8"))
        seconds = perf_counter() - began
        return {
            "import_seconds": seconds,
            "trees": client.call("projects/benchmark/sentences/")["count"],
        }
