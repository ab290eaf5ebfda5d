"""A made-up language with function tags, empty elements, chains and lemmas, in three spellings."""

import re
from functools import cache
from itertools import count
from random import Random

from parser_core import train
from parser_core.decoration import skeleton
from tests.parser_core.samples import entries_of

SPELLINGS = ("penn", "labels", "psd")


def sentence(random):
    indices = count(1)

    def noun(functions, depth, index=""):
        head = f"(N {random.choice(['mor', 'tal', 'bek', 'sun'])}{random.choice(['', 'en'])})"
        if depth > 1 or random.random() < 0.65:
            return f"(NP{functions}{index} {head})"
        own = f"-{next(indices)}"
        if random.random() < 0.5:
            operator, clause = f"(WH{own} (W ki))", passive_or_active(f"*T*{own}", depth + 1)
        else:
            operator = f"(WH{own} (-NONE- 0))"
            clause = f"(S {noun('-SBJ', 2)} (VP (V vid) (NP-OBJ (-NONE- *T*{own}))))"
        return f"(NP{functions}{index} (NP {head}) (REL {operator} {clause}))"

    def passive_or_active(trace, depth):
        kind = random.choice(["active", "active", "passive", "control"])
        own = "" if kind == "active" else f"-{next(indices)}"
        subject = f"(NP-SBJ{own} (-NONE- {trace}))" if trace else noun("-SBJ", depth, own)
        rest = {
            "active": lambda: f"(V vid) {noun('-OBJ', depth)}",
            "passive": lambda: f"(VN vidat) (NP-OBJ (-NONE- *{own}))",
            "control": lambda: f"(V vil) (S (NP-SBJ (-NONE- *PRO*{own})) (VP (VI sova)))",
        }[kind]()
        when = random.choice(
            ["", "", " (PP-TMP (P po) (NP (N dag)))", " (PP-LOC (P po) (NP (N hus)))"]
        )
        return f"(S {subject} (VP {rest}{when}))"

    return passive_or_active("", 0)


def respelt(text, spelling):
    if spelling == "labels":  # a whole chain shares its first index
        for own, first in re.findall(r"-(\d+) \(-NONE- \*T\*-(\d+)\)", text):
            text = text.replace(f"-{own} (-NONE- *T*", " (-NONE- *T*")
            text = text.replace(f"*-{own})", f"*-{first})")
        return re.sub(r" \(-NONE- (\*[A-Z*]*)(-\d+)\)", r"\2 (-NONE- \1)", text)
    if spelling == "psd":
        text = re.sub(r"\((\w+) ([a-z]+?)(en|at)?\)", r"(\1 \2\3-\2)", text)
        return re.sub(r"\(-NONE- (\S+?)\)", r"\1", text)
    return text


def treebank(seed, size, spelling="penn"):
    random = Random(seed)
    end = " (ID x))" if spelling == "psd" else ")"
    return "\n".join(f"( {respelt(sentence(random), spelling)}{end}" for _ in range(size))


def trees_of(text):
    return [skeleton(entry) for entry in entries_of(text)]


@cache
def model_of(spelling="penn", size=150):
    return train(trees_of(treebank(0, size, spelling)), scorer="none")
