"""The official validator of Universal Dependencies."""

import io
from functools import cache

from udtools.validator import Validator


@cache
def _validator():
    return Validator(lang="ud", level=2, output=None)


def errors_in(text):
    state = _validator().validate_file_handle(io.StringIO(text))
    _validator().validate_end(state)
    return [f"{one.testid}: {one.message}" for one in state.error_tracker if one.is_error()]
