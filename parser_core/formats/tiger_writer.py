"""Writing TIGER-XML. Nodes keep the ids that they came with."""

from __future__ import annotations

import html
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import count

from parser_core.formats import graphs, node_ids
from parser_core.formats.decoding import DECLARATION, declaring
from parser_core.formats.definitions import tiger_annotation
from parser_core.formats.entry import BLANK, IMPLIED, Entry, Node, descendants
from parser_core.formats.graphs import NOTHING
from parser_core.formats.report import Report
from parser_core.formats.tiger import DETAILS_IN_COMMENTS, WHOLE_HEADER, xml_attributes

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_HEAD = '<corpus id="corpus">\n<head>\n  <annotation>\n{}  </annotation>\n</head>\n<body>'


def write_tiger(
    entries: Iterable[Entry],
    alone: bool,
    report: Report,
    definitions: Mapping[str, Mapping[str, str]] = BLANK,
) -> Iterator[str]:
    """Write TIGER-XML. Entries that are `alone`, all of one file, keep its header and ids."""
    number, own, is_whole, head = 0, False, False, _HEAD.format(tiger_annotation(definitions))
    taken: set[str] = set()
    for number, entry in enumerate(entries, 1):
        own = alone and entry.format == "tiger"
        old = entry.id if entry.format == "tiger" else ""
        name = old if own and old else node_ids.sentence_id(old, "s", number, taken)
        report.count(node_ids.SENTENCE_RENAMED, old not in ("", name))
        if not (text := entry.text if own else ""):
            names = _ids(entry, name, set() if own else taken, report)
            text = _sentence(entry, name, names, own, report)
        before = entry.before if own else "\n" if number > 1 else f"{head}\n"
        if number == 1:
            is_whole = own and WHOLE_HEADER in entry.spelling
            before = declaring(before) if is_whole else DECLARATION + before
        yield before + text + (entry.after if own else "")
    if not own:
        yield f"{'' if number else DECLARATION + head}\n</body>\n</corpus>\n"
    elif not is_whole:
        yield "\n"


def tiger_tree(entry: Entry, report: Report) -> str:
    name = entry.id or "s1"
    return _sentence(entry, name, _ids(entry, name, set(), report), True, report)


def _sentence(entry: Entry, name: str, names: dict[Node, str], own: bool, report: Report) -> str:
    text, lost = _NOT_XML.subn("\ufffd", _written(entry, name, names, own, report))
    report.count("Control characters replaced", lost)
    return text


def _phrases(entry: Entry) -> list[Node]:
    """Return the phrases to write. The root is not one if the file had none."""
    phrases = graphs.phrases_of(entry)
    return phrases[:-1] if IMPLIED in entry.root.spelling else phrases


def _ids(entry: Entry, name: str, taken: set[str], report: Report) -> dict[Node, str]:
    """Give each node an id that is not `taken` by an earlier sentence from another file."""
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
    """Return the id for the graph's `root` attribute.

    If several nodes have no parent, it is the one that the file named, or else the largest.
    """
    tops = [entry.root] if entry.root in names else entry.root.children
    named = entry.spelling.get("graph root")
    return names[max(tops, key=lambda top: (names[top] == named, len([*descendants(top)])))]


def _written(entry: Entry, name: str, names: dict[Node, str], own: bool, report: Report) -> str:
    words, phrases = entry.leaves(), _phrases(entry)
    edges: dict[Node, list[tuple[str, str, str]]] = defaultdict(list)
    report.count("Lemmas left out", sum(word.lemma == NOTHING for word in words))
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

    sentence, kept = {"id": name, **entry.attributes}, entry.spelling.items()
    graph = {key.removeprefix("graph "): value for key, value in kept if key.startswith("graph ")}
    graph["root"] = _top(entry, names)
    # Frames and the like name the nodes, so they are of use only beside the same ids.
    same_ids = own or all(node.id in ("", new) for node, new in names.items())
    others = entry.spelling.get("xml", "")
    report.count("Sentences whose other XML is left out", bool(others) and not same_ids)
    if entry.discontinuous or "discontinuous" in graph:
        graph["discontinuous"] = (
            graph.get("discontinuous", "true") if entry.discontinuous else "false"
        )
    sentence["comment"] = entry.comment
    details = "".join(
        f"  <!-- {key}: {html.escape(text, False).replace('--', '&#45;&#45;')} -->\n"
        for key in DETAILS_IN_COMMENTS
        if (text := sentence.pop(key, ""))
    )
    return (
        f"<s{xml_attributes(sentence)}>\n{details}"
        f"  <graph{xml_attributes(graph)}>\n"
        f"    <terminals>\n{''.join(map(element, words))}    </terminals>\n"
        f"    <nonterminals>\n{''.join(map(element, phrases))}    </nonterminals>\n"
        f"  </graph>\n{others if same_ids else ''}</s>"
    )


def _features(node: Node, own: bool) -> dict[str, str]:
    if node.word is None:
        found = {"cat": graphs.label_of(node) or "VROOT"}
    else:
        spelt = node.spelling.get("lemma", "")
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
    found.update(node.attributes)
    return found | ({"comment": node.comment} if node.comment else {})
