"""Opening a model: a trained one or a written grammar, told apart by their content."""

from __future__ import annotations

from pathlib import Path
from typing import IO

from parser_core.formats import Source, encoding_of, source_of
from parser_core.model.file import ZIP_MARK, read_stream
from parser_core.model.trained import Model
from parser_core.model.written import WrittenModel
from parser_core.pcfg import PCFG, read_pcfg
from parser_core.trees import FormatError, InputError

BUNDLED = {
    name: Path(__file__).parent / "bundled" / f"{name}.model"
    for name in ("english", "english-large", "english-biomedical")
}


def load_model(path: str | Path) -> Model:
    """Open a model file, a written grammar, or a bundled model by its name, such as `"english"`."""
    with _open(path) as stream:
        return model_from(stream, str(path))


def load_grammar(path: str | Path) -> PCFG:
    """Open a written grammar, or the rules of a trained model by their relative frequencies."""
    with _open(path) as stream:
        if _is_written(source := source_of(str(path), stream)):
            return read_pcfg(source)
        return model_from(stream, str(path))._pcfg


def model_from(stream: IO[bytes], name: str) -> Model:
    if not _is_written(source := source_of(name, stream)):
        return Model(read_stream(stream, name))
    grammar = read_pcfg(source)
    try:
        return WrittenModel(grammar)
    except InputError as error:
        raise FormatError(str(error), name) from None


def _open(path: str | Path) -> IO[bytes]:
    file = (BUNDLED.get(path) if isinstance(path, str) else None) or Path(path)
    if not file.is_file():
        names = ", ".join(map(repr, BUNDLED))
        raise InputError(f"{path}: there is no such model file. The bundled models are {names}.")
    return file.open("rb")


def _is_written(source: Source) -> bool:
    with source.open() as stream:
        head = stream.read(2**20)
    if head.startswith(ZIP_MARK):
        return False
    text = head.decode(encoding_of(head[:1024], None), "ignore")
    named = source.name.lower().endswith((".pcfg", ".cfg"))
    return "\x00" not in text and (named or "->" in text or "→" in text)
