"""`ippann benchmark counts`: tables of five queries and a check of 100 rules, beside NLTK's tgrep.

The queries are made from the treebank's commonest labels, so that they have hits in any treebank.
"""

from __future__ import annotations

import json
import re
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, combinations, cycle, islice
from pathlib import Path
from time import process_time
from typing import Any, NamedTuple

import numpy as np
from django.test import Client

from ippann.benchmark.local_server import use_database
from ippann.benchmark.revising import _A_DOCUMENT, _fill, _time
from ippann.cli.progress import say
from parser_core import InputError
from parser_core.formats import Entry, Node, Options, Report, descendants, read, sources
from parser_core.rules import Rule

_RULES = 100
_HEADER = "node: {p} ignore_nodes: null query: "
# Each shape is written for ippann and for tgrep. {a} and {b} are often children of {p}.
_SHAPES = (
    ("{p} < ({a} $.. {b})",) * 2,
    ("{p} !< {a}",) * 2,
    ("{b} >> ({p} <, {a})",) * 2,
    (_HEADER + "({p} iDoms {a}) AND ({p} Doms {b})", "{p} < {a} << {b}"),
    (_HEADER + "({p} iDoms {a}) AND ({p} iDoms {b}) AND ({b} Precedes {a})", "{p} < ({b} $.. {a})"),
)


class _Query(NamedTuple):
    text: str
    tgrep: str


def benchmark(treebank: Path, database: str, sentences: int, sample: int) -> None:
    files = (read(file, Options(), Report())[1] for file in sources([treebank]))
    entries = list(islice(chain.from_iterable(files), sentences))
    if len(queries := list(islice(_queries(entries), _RULES))) < _RULES:
        raise InputError(f"There are too few kinds of phrase in {treebank} for {_RULES} rules.")
    documents = max(min(sample, sentences) // _A_DOCUMENT, 1)
    sampled = list(islice(cycle(entries), min(documents * _A_DOCUMENT, sentences)))
    with tempfile.TemporaryDirectory() as folder:
        use_database(Path(folder), database=database)
        from ippann.accounts.services import add_user
        from ippann.jobs.queue import enqueue
        from ippann.jobs.running import run_job

        say(f"Making and indexing a project of {sentences:,} sentences")
        project = _fill(sentences, entries, user := add_user("first", None, admin=True))
        del entries
        run_job(enqueue(project.pk, "index").pk)
        (client := Client(SERVER_NAME="localhost")).force_login(user)
        client.get(f"/projects/{project.slug}/counts/")  # which loads Django's own parts
        tabled = _tables(project, client, queries[:10], documents)
        checked = _rules(project, user, queries, len(sampled))
    _by_tgrep("the first five queries", queries[:5], sampled, sentences)
    peer = _by_tgrep(f"the {_RULES} rules", queries, sampled, sentences)
    compared = [
        *zip(queries, tabled, peer, strict=False),
        *zip(queries, checked, peer, strict=True),
    ]
    wrong = [
        f"{one.text}: {ours}, not {theirs}" for one, ours, theirs in compared if ours != theirs
    ]
    figures = {"compared": len(compared), "agreeing": len(compared) - len(wrong), "hits": sum(peer)}
    print(json.dumps({"what": "counts in the sample, against tgrep", **figures}))
    if wrong:
        raise InputError(f"Some counts differ from tgrep's. {wrong[0]}.")


def _queries(entries: Sequence[Entry]) -> Iterator[_Query]:
    families = Counter[tuple[str, str, str]]()
    for node in (node for entry in entries for node in descendants(entry.root)):
        labels = [one.label + one.suffix for one in (node, *node.children)]
        parent, *children = [
            one if re.fullmatch("[A-Z][-A-Z]*[A-Z]", one) else "" for one in labels
        ]
        families.update((parent, *pair) for pair in combinations(children, 2))
    for (p, a, b), _ in families.most_common():
        if len({"", p, a, b}) == 4:
            yield from (_Query(*(one.format(p=p, a=a, b=b) for one in two)) for two in _SHAPES)


def _tables(project: Any, client: Client, queries: Sequence[_Query], documents: int) -> list[int]:
    """Time two tables by period, and return each query's hits in the first documents."""
    from ippann.counts.services import save_query, set_metadata

    ids = project.documents.values_list("pk", flat=True)
    set_metadata(project, {pk: {"Date": str(1100 + 4 * at)} for at, pk in enumerate(ids)})
    saved = [save_query(project, f"Query {at}", one.text).pk for at, one in enumerate(queries)]
    address = f"/projects/{project.slug}/counts/"

    def page(ticked: list[int], by: str) -> None:
        asked: dict[str, Any] = {"query": ticked, "by": by}
        while (answer := client.get(address, asked)).has_header("Refresh"):
            pass
        if b"Table (CSV)" not in answer.content:
            raise RuntimeError("The page has no table.")

    _time(
        "a table of five queries, as the first of a process",
        partial(page, saved[:5], "period:Date"),
    )
    _time("a table of five other queries", partial(page, saved[5:], "period:Date"))
    _time("the same by document", partial(page, saved[5:], "document"))
    hits = []
    for ticked in (saved[:5], saved[5:]):
        rows = client.get(f"/api/v1{address}", {"query": ticked}).json()["rows"][:documents]
        hits += [sum(row["cells"][at]["hits"] for row in rows) for at in range(len(ticked))]
    return hits


def _rules(project: Any, user: Any, queries: Sequence[_Query], sample: int) -> list[int]:
    """Time the check of all the rules, and return each one's violations in the first sentences."""
    from ippann.rulebook import census
    from ippann.rules.services import add

    rules = [Rule(f"rule-{at}", "It matches.", one.text) for at, one in enumerate(queries)]
    add(project, user, rules)
    _time(f"checking {len(rules)} rules", lambda: census.take(project))
    found, ids = (
        census.take(project).found,
        [*project.sentences.values_list("pk", flat=True)[:sample]],
    )
    return [int(found[one.name][1, np.isin(found[one.name][0], ids)].sum()) for one in rules]


def _by_tgrep(what: str, queries: Sequence[_Query], sample: list[Entry], whole: int) -> list[int]:
    """Try each query on every node of the sample. Reading the trees is not timed."""
    from nltk.tgrep import tgrep_compile
    from nltk.tree import ParentedTree

    def parented(node: Node) -> Any:
        below = [node.word] if node.word is not None else [*map(parented, node.children)]
        return ParentedTree(node.label + node.suffix, below)

    nodes = [node for entry in sample for node in parented(entry.root).subtrees()]
    tests, began = [tgrep_compile(one.tgrep) for one in queries], process_time()
    hits = [sum(bool(test(node)) for node in nodes) for test in tests]
    spent = 1000 * (process_time() - began)
    figures = {"sample": len(sample), "processor_ms": round(spent)}
    figures["scaled_processor_ms"] = round(spent * whole / len(sample))
    print(json.dumps({"what": f"NLTK's tgrep, {what}", **figures}), flush=True)
    return hits
