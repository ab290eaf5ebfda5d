"""Annotation schemes: what a treebank's trees may hold, and how they are written."""

from parser_core.schemes.ready import READY, usual_scheme
from parser_core.schemes.scheme import PENN, PLAIN, Scheme, check_attribute_name, own_formats
from parser_core.schemes.survey import Survey

__all__ = [
    "PENN",
    "PLAIN",
    "READY",
    "Scheme",
    "Survey",
    "check_attribute_name",
    "own_formats",
    "usual_scheme",
]
