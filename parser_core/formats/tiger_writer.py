"""Writing TIGER-XML. Nodes keep the ids that they came with."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import count

from parser_core.formats import graphs, node_ids
from parser_core.formats.entry import Entry, Node, descendants
from parser_core.formats.graphs import NOTHING
from parser_core.formats.report import Report
from parser_core.formats.tiger import xml_attributes

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_HEAD = """<corpus id="corpus">
<head>
  <annotation>
    <feature name="word" domain="T"/>
    <feature name="lemma" domain="T"/>
    <feature name="pos" domain="T"/>
    <feature name="morph" domain="T"/>
    <feature name="cat" domain="NT"/>
  </annotation>
</head>
<body>"""


def write_tiger(entries: Iterable[Entry], alone: bool, report: Report) -> Iterator[str]:
    """`alone` says that the entries are those of one file, whose header and ids can stay."""
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    number, own = 0, False
    taken: set[str] = set()
    for number, entry in enumerate(entries, 1):
        own = alone and entry.format == "tiger"
        old = entry.extras.get("id", "") if entry.format == "tiger" else ""
        name = old if own and old else node_ids.sentence_id(old, "s", number, taken)
        report.count(node_ids.SENTENCE_RENAMED, old not in ("", name))
        names = _ids(entry, name, set() if own else taken, report)
        text, lost = _NOT_XML.subn("\ufffd", _written(entry, name, names, own, report))
        report.count("Control characters replaced", lost)
        before = entry.before if own else "\n" if number > 1 else f"{_HEAD}\n"
        yield before + text + (entry.after if own else "")
    yield "\n" if own else f"{'' if number else _HEAD}\n</body>\n</corpus>\n"


def _phrases(entry: Entry) -> list[Node]:
    """Without the root, if the file had none above its topmost nodes."""
    phrases = graphs.phrases_of(entry)
    return phrases[:-1] if entry.root.extra(".implied") else phrases


def _ids(entry: Entry, name: str, taken: set[str], report: Report) -> dict[Node, str]:
    """`taken` holds the ids of earlier sentences, where these may come from other files."""
    native, words = entry.format == "tiger", entry.leaves()
    for_words = (f"{name}_{at}" for at in count(1))
    for_phrases = (f"{name}_{at}" for at in count(max(500, len(words) + 1)))
    names = node_ids.assign(
        entry,
        [*words, *_phrases(entry)],
        lambda old: native and old not in taken,
        lambda node: (
            new for new in (for_phrases if node.word is None else for_words) if new not in taken
        ),
        report,
    )
    taken.update(names.values())
    return names


def _top(entry: Entry, names: dict[Node, str]) -> str:
    """Where words hang loose beside the tree, the top is the node that the file named, if that is
    still under no other, or else the largest."""
    tops = [entry.root] if entry.root in names else entry.root.children
    named = entry.extras.get(".graph root")
    return names[max(tops, key=lambda top: (names[top] == named, len([*descendants(top)])))]


def _written(entry: Entry, name: str, names: dict[Node, str], own: bool, report: Report) -> str:
    words, phrases = entry.leaves(), _phrases(entry)
    edges: dict[Node, list[tuple[str, str, str]]] = defaultdict(list)
    for node in phrases:
        edges[node] += [("edge", graphs.edge_of(child), names[child]) for child in node.children]
    for child, label, parent in graphs.links_of(entry, report):
        edges[child].append(("secedge", label, names[parent]))

    def element(node: Node) -> str:
        tag = "nt" if node.word is None else "t"
        opening = f"      <{tag}{xml_attributes({'id': names[node]} | _features(node, own))}"
        inside = "".join(
            f"        <{kind}{xml_attributes({'label': label, 'idref': target})}/>\n"
            for kind, label, target in edges[node]
        )
        return f"{opening}>\n{inside}      </{tag}>\n" if inside else f"{opening}/>\n"

    kept = entry.extras.items() if entry.format in ("tiger", "export") else ()
    sentence = {"id": name} | {key: value for key, value in kept if key[0] != "." and key != "id"}
    graph = {key.removeprefix(".graph "): value for key, value in kept if key.startswith(".graph ")}
    graph["root"] = _top(entry, names)
    # Frames and the like name the nodes, so they are of use only beside the same ids.
    same_ids = own or all(node.extra("id") in ("", new) for node, new in names.items())
    others = entry.extras.get(".xml", "")
    report.count("Sentences whose other XML is left out", bool(others) and not same_ids)
    if entry.discontinuous or "discontinuous" in graph:
        graph["discontinuous"] = (
            graph.get("discontinuous", "true") if entry.discontinuous else "false"
        )
    return (
        f"<s{xml_attributes(sentence | ({'comment': entry.comment} if entry.comment else {}))}>\n"
        f"  <graph{xml_attributes(graph)}>\n"
        f"    <terminals>\n{''.join(map(element, words))}    </terminals>\n"
        f"    <nonterminals>\n{''.join(map(element, phrases))}    </nonterminals>\n"
        f"  </graph>\n{others if same_ids else ''}</s>"
    )


def _features(node: Node, own: bool) -> dict[str, str]:
    if node.word is None:
        found = {"cat": graphs.label_of(node) or "VROOT"}
    else:
        spelt = node.extra(".lemma")
        lemma = spelt if graphs.as_word(spelt) == node.lemma else node.lemma or spelt
        found = {
            "word": graphs.word_of(node),
            "lemma": lemma or NOTHING,
            "pos": graphs.label_of(node),
        }
        if not own:
            found["morph"] = NOTHING
        elif not lemma:
            del found["lemma"]
    extras = (node.extras or {}).items()
    found |= {key: value for key, value in extras if key[0] != "." and key not in ("id", "links")}
    return found | ({"comment": node.comment} if node.comment else {})
