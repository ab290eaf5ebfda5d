"""The job that gets a chosen parser's encoder. The parser in use stays until it has come."""

from __future__ import annotations

from ippann.jobs.running import Run
from ippann.learning import versions
from ippann.learning.models import Learning
from ippann.parsers.model_cache import model_named
from parser_core import InputError
from parser_core.model import get_its_encoder


def download(run: Run) -> None:
    project = run.job.project
    if key := Learning.of(project).wanted:
        try:
            get_its_encoder(model_named(key), run.tell)
        except InputError as error:
            raise InputError(f"{error} Meanwhile, work goes on with the parser in use.") from None
    with run.committing():
        project.lock()
        if key and Learning.of(project).wanted == key:
            versions.choose(project, key)
            run.finish("The parser that needed it is now in use.")
        else:
            run.finish("Another parser was chosen meanwhile.")
