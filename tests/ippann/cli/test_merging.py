"""`ippann merge`, on files and as git's merge driver."""

import os
import shlex
import shutil
import subprocess
import sys
import unicodedata

import pytest

from tests.conftest import ROOT

ONE, TWO = "(S (NP (N é))  (VP (V go)))\n", "(S (NP (N rain))\n   (VP (V fell) (ADV hard)))\n"
BASE = f"/* head */\n\n{ONE}\n{TWO}"


@pytest.fixture
def merge(run, tmp_path):
    """Merge three texts or byte strings, in files with no extension, into our file."""

    def merge(*versions, options=()):
        paths = [tmp_path / name for name in ("base", "ours", "theirs")]
        for path, content in zip(paths, versions, strict=True):
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        status, _, error = run("merge", *paths, "-o", paths[1], *options)
        content = paths[1].read_bytes()
        return status, content.decode() if isinstance(versions[1], str) else content, error

    return merge


def edited(text, *edits):
    for old, new in edits:
        assert old in text
        text = text.replace(old, new, 1)
    return text


@pytest.mark.parametrize(
    ("name", "ours", "theirs"),
    [
        ("saga.psd", ("(NP-SBJ (N-N", "(NP-X (N-N"), ("$inn-hinn", "$inn-sá")),
        ("harbour.mrg", ("(NNS nets)", "(X nets)"), ("(PRP$ her)", "(NP (PRP$ her))")),
        ("hafen.export", ("\tVAFIN", "\tX"), ("Pres.Ind", "Past.Ind")),
        ("hafen.export", ("\tVAFIN", "\tX"), ("HD\t500", "HD\t500\tSB\t599")),
        ("hafen.xml", ('cat="VP"', 'cat="X"'), ('case="Acc"', 'case="Dat"')),
        ("haven.xml", ('cat="np"', 'cat="X"'), ('value="havenlog"', 'value="logboek"')),
        ("haven.xml", ('pos="verb"', 'pos="X"'), ('root="heb"', 'root="hebben"')),
        ("quay.cgel", ("(N_pro :t", "(X :t"), ("a language model", "a model")),
        ("quay.cgel", ('"crew"', '"X"'), ('"mend"', '"fix"')),
    ],
)
def test_two_edits_to_one_tree_change_no_other_byte(merge, name, ours, theirs):
    base = (ROOT / "fixtures" / name).read_text("utf-8")
    both = edited(base, ours, theirs)
    assert merge(base, edited(base, ours), edited(base, theirs)) == (0, both, "")
    assert merge(base, edited(base, theirs), edited(base, ours)) == (0, both, "")
    assert merge("", base, base) == (0, base, "")

    other = ours[0], ours[1].replace("X", "Y")
    status, marked, _ = merge(base, edited(base, ours, theirs), edited(base, other))
    before, rest = marked.split("<<<<<<< ours\n")
    sides, after = rest.split(">>>>>>> theirs\n")
    settled = [before + side + after for side in sides.split("=======\n")]
    assert (status, settled) == (1, [both, edited(base, other, theirs)])


@pytest.mark.parametrize(
    "stored",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r").encode("utf-16"),
        lambda text: text.replace("\n", "\r\n", 3).encode(),
        lambda text: text.rstrip().encode("cp1252"),
        lambda text: unicodedata.normalize("NFD", text).encode(),
    ],
)
def test_encoding_and_line_ends_are_kept_whichever_side_chose_them(merge, stored):
    ours, theirs = ("(V go)", "(VB go)"), ("(N é)", "(NN é)")
    base, own, other, both = (edited(BASE, *e) for e in ((), [ours], [theirs], [ours, theirs]))
    options = ["--encoding", "cp1252"] * (b"\xe9)" in stored(BASE))
    assert merge(*map(stored, (base, own, other)), options=options) == (0, stored(both), "")
    if not options:
        assert merge(base.encode(), own.encode(), stored(other)) == (0, stored(both), "")


def test_trees_are_added_and_deleted_at_both_ends(merge):
    new = "(S (N snow))\n"
    ours, edits = f"/* head */\n\n{TWO}\n{new}", [("head", "HEAD"), ("V f", "X f")]
    assert merge(BASE, ours, edited(BASE, *edits))[:2] == (0, edited(ours, *edits))


def test_an_edit_against_a_deletion_is_marked_and_the_file_is_then_refused(merge, run, tmp_path):
    changed = ONE.replace("VP", "XP")
    status, text, error = merge(BASE, edited(BASE, (f"{ONE}\n", "")), edited(BASE, (ONE, changed)))
    assert text == f"/* head */\n\n<<<<<<< ours\n=======\n{changed}>>>>>>> theirs\n\n{TWO}"
    assert (status, error) == (
        1,
        "Conflict at line 3: we deleted the sentence, and they changed it.\n",
    )
    status, _, error = run("convert", tmp_path / "ours", "--to", "ptb", "--skip-bad")
    assert (status, "line 3" in error, "conflict marker" in error) == (1, True, True)


@pytest.mark.parametrize(
    ("theirs", "reason"),
    [
        (BASE[:-3], "never closed"),
        ("(S (N kings) (V reign))\n(S (N queens) (V rule))\n", "another text"),
        (f"<<<<<<< HEAD\n{ONE}=======\n>>>>>>> main\n", "conflict marker"),
        ((ROOT / "fixtures/hafen.export").read_text("utf-8"), "one format"),
        ("\x00\x01\x02", "not"),
    ],
)
def test_a_refusal_gives_its_reason_and_writes_nothing(merge, theirs, reason):
    ours = edited(BASE, ("VP", "XP"))
    status, text, error = merge(BASE, ours, theirs)
    assert (status, text) == (2, ours)
    assert reason in error


def test_a_base_with_conflicts_of_its_own_favours_neither_side(merge):
    other = ONE.replace("VP", "XP")
    base = f"<<<<<<< ours\n{ONE}=======\n{other}>>>>>>> theirs\n{TWO}"
    assert merge(base, ONE + TWO, other + TWO)[:2] == (1, base)


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_git_merges_by_the_manuals_two_lines_without_loading_the_parser(tmp_path):
    (repository := tmp_path / "repository").mkdir()
    (program := tmp_path / "ippann").write_text(
        f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -X importtime -m ippann "$@"\n'
    )
    program.chmod(0o755)
    environment = {name: value for name, value in os.environ.items() if "GIT_" not in name} | {
        "PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}",
        "PYTHONPATH": str(ROOT),
        "GIT_CONFIG_GLOBAL": os.devnull,
    }

    def shell(script):
        options = {"cwd": repository, "env": environment, "capture_output": True, "text": True}
        return subprocess.run(["sh", "-ec", script], check=False, **options)

    def commit(branch, *edits):
        assert not shell(f"git checkout -q -B {branch} base").returncode
        file.write_text(edited(BASE, *edits), "utf-8")
        assert not shell("git commit -qam edit").returncode

    (file := repository / "a.psd").write_text(BASE, "utf-8")
    manual = (ROOT / "docs/git.md").read_text("utf-8").split("## Merging in git\n\n```sh\n")[1]
    shell("git init -q; git config user.name ada; git config user.email ada@example.org")
    assert not shell(
        manual.split("```")[0] + "git add .; git commit -qm a; git tag base"
    ).returncode
    ours, theirs = ("(V go)", "(VB go)"), ("(N é)", "(NN é)")
    commit("theirs", theirs)
    commit("rival", ("(V go)", "(VBP go)"))
    commit("ours", ours)

    done = shell("git merge --no-edit theirs")
    assert (done.returncode, file.read_text("utf-8")) == (0, edited(BASE, ours, theirs))
    assert [name in done.stderr for name in ("review", "numba", "django")] == [True, False, False]
    assert "CONFLICT" in shell("git merge rival").stdout
    assert "=======\n(S (NP (NN é))  (VP (VBP go)))\n>>>>>>>" in file.read_text("utf-8")
