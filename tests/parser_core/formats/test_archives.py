import io
import os
import struct
import sys
import tracemalloc
import zipfile
import zlib

import pytest

from parser_core import FormatError, InputError
from parser_core.formats import BoundedZip, flush_to_disk
from parser_core.model import model_from
from parser_core.training import unpack_examples, unpack_learner

MB = 2**20


def packed(name, megabytes, method=zipfile.ZIP_DEFLATED, declared=None):
    with (
        zipfile.ZipFile(stream := io.BytesIO(), "w", method) as archive,
        archive.open(name, "w") as member,
    ):
        for _ in range(megabytes):
            member.write(b" " * MB)
    content = bytearray(stream.getvalue())
    if declared is not None:
        struct.pack_into("<I", content, content.rindex(b"PK\x01\x02") + 24, declared)
    return bytes(content)


def refusal_and_peak(read):
    tracemalloc.start()
    try:
        with pytest.raises((InputError, zipfile.BadZipFile)) as refusal:
            read()
        return str(refusal.value), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("method", "declared", "cause"),
    [
        (zipfile.ZIP_BZIP2, 100, "not packed as ippann packs it"),
        (zipfile.ZIP_LZMA, 100, "not packed as ippann packs it"),
        (zipfile.ZIP_DEFLATED, 100, "damaged"),
        (zipfile.ZIP_DEFLATED, None, "the limit for a file of its size"),
    ],
)
def test_a_small_file_that_unpacks_to_a_large_one_is_refused_unread(
    method, declared, cause, small_model
):
    model, snapshot = (packed(n, 16, method, declared) for n in ("manifest.json", "state.json"))
    message, peak = refusal_and_peak(lambda: model_from(io.BytesIO(model), "m.model"))
    assert cause in message
    assert peak < 4 * MB
    assert refusal_and_peak(lambda: unpack_learner(snapshot, small_model, {}))[1] < 4 * MB


def test_the_members_share_one_allowance():
    archive = BoundedZip(io.BytesIO(packed("zeros", 40)), "a.zip")
    assert len(archive.read("zeros")) == 40 * MB
    with pytest.raises(FormatError, match="the limit for a file of its size"):
        archive.read("zeros")


def test_one_endless_line_or_list_of_examples_is_refused():
    with pytest.raises(FormatError, match="the limit for a file of its size"):
        next(BoundedZip(io.BytesIO(packed("rows", 80)), "a.zip").lines("rows"))
    with pytest.raises(FormatError, match="the limit for a file of its size"):
        unpack_examples(zlib.compress(b" " * 80 * MB), {})


@pytest.mark.skipif(os.name != "posix", reason="needs fcntl")
def test_on_a_mac_the_drive_is_told_to_empty_its_cache(tmp_path, monkeypatch):
    asked = []
    with (path := tmp_path / "file").open("wb") as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "darwin")
        patch.setattr("fcntl.F_FULLFSYNC", 51, raising=False)
        patch.setattr("fcntl.fcntl", lambda _, request: asked.append((request, path.read_bytes())))
        stream.write(b"trees")
        flush_to_disk(stream)
    assert asked == [(51, b"trees")]
