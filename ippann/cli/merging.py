"""`ippann merge`. git starts it once for each file, so it imports neither Django nor numba."""

from __future__ import annotations

import gc
import io
import sys
from pathlib import Path

from parser_core import InputError
from parser_core.formats import Source, source_of, write_atomically
from parser_core.review import merge_files

CONFLICTS, REFUSED = 1, 2
_MOST_LISTED = 20


def merge(base: Path, ours: Path, theirs: Path, output: Path | None, encoding: str | None) -> int:
    gc.disable()  # the trees hold no cycles, so looking for some would only cost time
    try:
        roles = zip((base, ours, theirs), ("the base", "our file", "their file"), strict=True)
        old, own, other = (_source(path, role) for path, role in roles)
        merged = merge_files(old, own, other, encoding)
        if output:
            write_atomically(output, merged.content)
    except (InputError, OSError) as error:
        cause = f"{error.filename}: {error.strerror}." if isinstance(error, OSError) else error
        print(f"ippann: nothing was merged. {cause}", file=sys.stderr)
        return REFUSED
    finally:
        gc.enable()
    if not output:
        sys.stdout.buffer.write(merged.content)
        sys.stdout.flush()
    for note in merged.notes:
        print(note, file=sys.stderr)
    for line, sentence, conflict in merged.conflicts[:_MOST_LISTED]:
        place = f"line {line}, sentence {sentence}" if sentence else f"line {line}"
        print(f"Conflict at {place}: {conflict.explanation}.", file=sys.stderr)
    if more := merged.conflicts[_MOST_LISTED:]:
        print(f"Further conflicts: {len(more):,}.", file=sys.stderr)
    return CONFLICTS if merged.conflicts else 0


def _source(path: Path, role: str) -> Source:
    """Read a file whole. If it is one of git's nameless copies, messages call it by its role."""
    name = role if path.name.startswith(".merge_file_") else str(path)
    return source_of(name, io.BytesIO(path.read_bytes()))
