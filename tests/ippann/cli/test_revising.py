import pytest

from tests.parser_core.samples import converted
from tests.parser_core.search.test_tregex import NEGRA, SAGA

ODD = "(S  (NP (PRP é))\t(VP (V go)) )"
FILE = f"/* head */\n{ODD}\n\n\n(S (NP (N x))  (V y)) (S (NP (N x))\n\n  (VP (PRP z)))   \n{ODD}"


def test_search_prints_each_matching_subtree_once(run, tmp_path):
    (file := tmp_path / "a.psd").write_text(SAGA, "utf-8")
    wanted = "(NP-SBJ-1 (NPR-N Ása-ása))\n(NP-SBJ *T*-2)\n"
    assert run("search", "@NP $++ __ !< @CP", file) == (0, wanted, "")
    assert run("search", "{lemma:hafa}", file)[1] == "hafði\n"
    status, out, error = run("search", "NP <", file)
    assert (status, out, "there should be a node" in error) == (1, "", True)


@pytest.mark.parametrize(
    ("encoding", "newline"),
    [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r"), ("cp1252", "\n")],
)
def test_revise_leaves_every_other_byte_alone(run, tmp_path, encoding, newline):
    (file := tmp_path / "a.mrg").write_bytes(FILE.replace("\n", newline).encode(encoding))
    more = ["--encoding", encoding] * (encoding == "cp1252")
    assert run("revise", "VP=n < PRP", "relabel n X", file, "-o", tmp_path / "out", *more)[0] == 0
    wanted = FILE.replace("\n\n  (VP", "\n\n  (X").replace("\n", newline)
    assert (tmp_path / "out/a.mrg").read_bytes() == wanted.encode(encoding)
    assert "overwritten" in run("revise", "Z=n", "delete n", file, "-o", tmp_path / "out", *more)[2]


@pytest.mark.parametrize("format", ["export", "tiger"])
def test_revise_keeps_graph_files_in_their_format(run, tmp_path, format):
    text = converted(NEGRA + NEGRA.replace("7", "8").replace("muss", "soll"), format)
    (file := tmp_path / "a").write_text(text := text.replace("muss\t", "muss\t\t"), "utf-8")
    out = run("revise", "@VMFIN=v < soll", "relabel v /VMFIN/VM/", file)[1]
    assert out == "VM".join(text.rsplit("VMFIN", 1))


def test_revise_says_of_each_hit_what_it_does_to_the_words(run, tmp_path):
    (file := tmp_path / "a.mrg").write_text(text := "(S (A a) (B b))\n(S (A c) (B d))\n")
    _, out, said = run("revise", "B=b", "delete b", file)
    assert out == "(S (A a))\n(S (A c))\n"
    assert "line 1: It removes “b”.\n" in said
    assert "line 2: It removes “d”.\n" in said
    _, out, said = run("revise", "B=b", "delete b", file, "--keep-words")
    assert (out, said.count("left alone. It removes")) == (text, 2)


def test_both_commands_warn_of_a_label_that_no_file_has(run, tmp_path):
    (tmp_path / "a.mrg").write_text("(S (A a))")
    (tmp_path / "b.mrg").write_text("(S (B b))")
    warning = "No tree has the label or word C.\n"
    assert run("search", "S < A|B !< C", tmp_path) == (0, "(S (A a))\n(S (B b))\n", warning)
    assert run("revise", "A|B|C=n", "relabel n X", tmp_path)[2].endswith(f".\n{warning}")
