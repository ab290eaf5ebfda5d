"""Reading a project's scheme."""

from __future__ import annotations

from functools import lru_cache

from ippann.parsers.model_cache import model_named
from ippann.projects.models import Project
from ippann.schemes.models import ProjectScheme
from ippann.schemes.surveying import surveyed
from parser_core.formats import TextOptions
from parser_core.model import BUNDLED, decorator_of, vocabulary_of
from parser_core.schemes import Scheme, Survey, usual_scheme


def scheme_of(project: Project) -> Scheme:
    """Return the project's scheme.

    Its managers' settings outrank what its trees show. With no imported trees, it starts from the
    scheme of an uploaded parser, or else from the plain one.
    """
    stamp = _stamp(project) or surveyed(project).stamp
    return _scheme(project.pk, stamp, "" if _has_trees(project.pk, stamp) else project.model)


def text_options(project: Project, language: str) -> TextOptions:
    """Return the options with which running text is cut into the project's words."""
    vocabulary = vocabulary_of(model_named(project.model)) if project.model else {}
    return scheme_of(project).text_options(language, vocabulary)


def inferred_scheme(row: ProjectScheme, model: str) -> Scheme:
    """Return the scheme on which the managers' settings are laid."""
    survey = Survey.from_json(row.survey or {})
    if not survey.trees and (uploaded := _uploaded_start(row.project, model)):
        return survey.scheme(decorator_of(model_named(uploaded)).scheme)
    return survey.scheme(usual_scheme(row.settings.get("format", "")))


def _stamp(project: Project) -> str | None:
    """The editor's requests have read the stamp together with their sentence."""
    if Project.stored_scheme.is_cached(project) and hasattr(project, "stored_scheme"):
        return project.stored_scheme.stamp
    return ProjectScheme.objects.filter(pk=project.pk).values_list("stamp", flat=True).first()


@lru_cache(maxsize=256)
def _has_trees(project: int, stamp: str) -> bool:
    """Say whether any tree has been surveyed, so that the scheme owes nothing to the parser."""
    return bool(Survey.from_json(surveyed(Project.objects.get(pk=project)).survey or {}).trees)


@lru_cache(maxsize=256)
def _scheme(project: int, stamp: str, model: str) -> Scheme:
    row = surveyed(Project.objects.get(pk=project))
    return inferred_scheme(row, model).changed(row.settings)


def _uploaded_start(project: Project, model: str) -> str:
    """Return the key of the uploaded parser that this version is, or that it started from."""
    version = project.parsers.filter(key=model).first()
    start = (version.start if version.is_learnt else model) if version else ""
    return "" if start in BUNDLED or not project.parsers.filter(key=start).exists() else start
