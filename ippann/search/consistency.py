"""The job that makes a project's consistency report."""

from __future__ import annotations

from collections.abc import Iterator

from ippann.jobs.running import Run
from ippann.learning import treebank
from ippann.search.models import Consistency
from parser_core import Tree
from parser_core.search import variations

KEPT = 2000


def check(run: Run) -> None:
    project = run.job.project
    ids = list(treebank.confirmed(project).values_list("pk", flat=True))

    def trees() -> Iterator[tuple[int, Tree]]:
        for done, (pk, _, tree) in enumerate(treebank.trees(ids)):
            if not done % 1000:
                run.tell(f"{done:,} of {len(ids):,} trees", done / len(ids))
            yield pk, tree

    # Longer ones are less likely to be true ambiguities, and lopsided ones likelier to be slips.
    found = sorted(
        variations(trees()), key=lambda one: (-min(len(one.words), 3), -one.variants[0].times)
    )
    rows = [
        one._asdict() | {"variants": [variant._asdict() for variant in one.variants]}
        for one in found[:KEPT]
    ]
    with run.committing():
        fields = {"trees": len(ids), "found": len(found), "variations": rows}
        Consistency.objects.update_or_create(project=project, defaults=fields)
        run.finish("")
