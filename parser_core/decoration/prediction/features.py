"""What each kind of decision looks at (after Blaheta and Charniak 2000; Gabbard et al. 2006).

`full` is read only of what is written earlier, except for links, which are decided last.
"""

from __future__ import annotations

from parser_core.decoration.prediction.templates import compiled

# `older` is what the function tagger of an older model file says. `earlier` and `emptied` stand for
# the function tags and the empty elements among the earlier sisters, and `previous` for the last.
OLDER = "older"
NODE_SITE = (OLDER, "node", "earlier", "emptied", "previous", "above", "filler", "state")
FUNCTIONS = compiled(
    NODE_SITE,
    """
    older | node.label | node.parent.label | node.parent.full | node.parent.parent.full
    node.parent.full node.parent.parent.full | node.parent.label node.parent.parent.label previous
    node.parent.label previous | node.parent.label node.right.label
    node.parent.label previous node.right.label | node.left.left.label previous
    node.right.label node.right.right.label | node.parent.shape | node.parent.shape previous
    node.parent.label earlier | earlier emptied | earlier emptied node.tail.closing
    earlier emptied node.parent.head.word | emptied node.parent.label | filler state previous
    node.shape | node.shape node.parent.label | node.size node.parent.label | node.first.label
    node.first.label node.parent.label | node.first.label node.last.label | node.last.shape
    node.start.word | node.start.word node.parent.label | node.start.word node.start.after.word
    node.start.word node.parent.label previous | node.start.word node.parent.label node.right.label
    node.start.label node.parent.label | node.start.label node.start.after.label
    node.end.word | node.end.label | node.head.word | node.head.closing node.parent.full
    node.tail.word | node.tail.word node.parent.label | node.tail.stem | node.tail.ending
    node.tail.label node.parent.label | node.tail.label previous | node.tail.label node.right.label
    node.tail.closing earlier node.parent.label | node.tail.closing node.parent.head.word
    node.last.tail.word | node.last.tail.stem | node.last.tail.ending | node.last.head.word
    node.head.word node.last.tail.label | node.head.word node.last.tail.word
    node.head.word node.last.tail.ending | node.head.word node.last.head.word
    node.head.word node.last.label | node.last.head.label node.parent.label node.first.label
    node.last.last.head.label node.head.word | node.last.core.head.word
    node.before.word | node.before.label node.parent.label | node.before.word node.start.word
    node.after.word | node.after.label | node.before.label node.after.label
    node.parent.head.word | node.parent.head.stem | node.parent.head.word previous
    node.parent.head.word node.head.word | node.parent.head.stem node.head.word
    node.parent.head.label node.head.word | node.parent.head.word node.right.label
    node.parent.head.word node.tail.label | node.parent.head.stem node.last.head.label previous
    node.parent.tail.word node.head.word | node.left.tail.word node.head.word
    node.parent.parent.head.word node.parent.label | node.parent.last.core.head.word node.head.word
    node.parent.top.parent.full node.parent.label | node.parent.shape node.parent.parent.label
    node.first>right: it.label | node.first>right: it.tail.word | node.first>right: it.tail.label
    node.last.first>right: it.tail.word | node.last.first>right: it.label node.head.word
    node.left>left: it.full | node.left>left: it.word node.tail.closing
    node.left>left: it.stem node.head.word | node.left>left: it.full node.tail.closing
    node.right>right: it.label it.tail.label | node.right>right: it.word node.tail.closing
    node.right>right: it.label it.tail.closing node.tail.closing
    node.parent>parent: it.full | node.start>after: it.word node.parent.label
    node.before>before: it.word
    """,
)

# `filler` is the label of the nearest phrase that awaits a trace, such as a wh-phrase, and `state`
# whether it has one. `path` leads from it to the gap, and `noun` is the word before it.
GAP_SITE = (
    *("host", "left", "right", "previous", "earlier", "emptied", "above"),
    *("filler", "state", "asker", "path", "noun", "waiting"),
)
EMPTIES = compiled(
    GAP_SITE,
    """
    host.label | host.full previous | host.label previous right.label
    host.full previous right.label | host.label previous right.label right.right.label
    host.label left.left.full previous right.label | host.full host.parent.full previous right.label
    host.label host.parent.label previous | host.shape previous right.label
    host.shape host.parent.label previous | host.full earlier emptied right.label
    host.full earlier emptied previous | host.label emptied | host.label emptied waiting
    host.label previous left.tail.word | host.label previous right.start.word
    previous left.tail.word right.label | previous left.tail.stem | previous left.tail.ending
    previous left.tail.word right.start.word | previous right.label right.head.label
    previous right.label right.head.word | previous right.label right.last.head.label
    previous right.label right.core.head.label | previous right.label right.core.head.word
    previous right.label right.shape | previous right.label right.core.shape
    previous right.label right.last.shape | previous right.label right.last.core.shape
    previous right.label right.last.core.head.word | previous right.label right.lone
    previous right.label right.deep.shape | previous right.label right.last.head.word
    previous right.label right.tail.label | previous right.label right.tail.word
    previous right.label host.before.word | previous right.label host.before.label
    previous right.label host.after.word | previous right.label host.after.label
    previous right.label host.parent.head.word | previous right.head.label host.parent.head.word
    previous right.label host.parent.head.stem | previous host.parent.head.word
    previous right.head.label host.parent.head.label host.left.full
    previous right.label host.parent.label host.left.full
    previous right.label host.left.tail.word host.label | previous host.left.full host.right.label
    previous host.label host.top.parent.label right.label
    previous host.top.parent.full host.parent.head.word
    previous host.label host.parent.parent.head.word | previous host.full host.parent.parent.full
    previous right.label host.head.word | previous right.label host.head.label emptied
    previous right.label above | previous host.label above host.parent.head.label
    previous right.label host.parent.head.word above
    previous host.label host.top.start.before.word
    previous right.label host.right.label host.right.right.label
    previous right.label host.last.label host.parent.last.label
    previous right.label host.top.parent.right.label | host.label right.label host.after.word
    filler state host.label | filler state previous right.label | filler state path
    waiting path previous right.label | waiting host.shape previous | waiting host.full previous
    waiting host.label right.label emptied | waiting host.head.word right.label previous
    waiting host.head.stem previous | waiting host.head.label previous right.label
    waiting host.core.shape right.label | waiting host.lone right.label host.label
    waiting right.label right.shape | waiting right.label right.head.word
    waiting right.lone previous | waiting right.head.label previous above
    waiting right.core.shape previous host.label | waiting right.core.head.word previous
    waiting host.parent.head.word previous right.label | waiting host.top.parent.full host.label
    asker host.label right.label | asker previous right.label | asker path right.label
    asker host.head.word | asker noun | asker noun right.label host.label | waiting noun previous
    waiting host.label right.label host.after.label
    waiting host.label right.label host.right.label
    waiting earlier emptied previous | waiting earlier right.label host.full
    right>right: previous it.label it.tail.closing | right>right: previous it.word
    right>right: previous it.label host.full
    right>right: waiting previous it.label it.tail.closing
    right>right: waiting previous it.stem | left>left: previous it.full right.label
    left>left: previous it.word | right.first>right: previous it.label it.tail.closing
    host.right>right: previous right.label it.label it.start.word
    host.parent.right>right: previous right.label it.label it.start.word
    host.top.parent.right>right: previous host.label it.label it.start.word
    host.parent>parent: previous right.label it.full
    host.right>right: right.label it.label it.start.word host.head.label
    host.right>right: right.label host.label it.shape host.parent.label
    host.right>right: right.label it.start.word host.head.word
    host.parent.right>right: right.label it.label it.start.word host.head.label
    host.parent.right>right: right.label host.label it.shape host.parent.label
    host.parent.parent.right>right: right.label host.label it.label it.start.word
    host.first>right: right.label it.word host.parent.last.start.word
    host.first>right: right.label it.label host.parent.last.label host.label
    right>right: previous it.label it.shape | right>right: previous it.label it.ending
    right>right: waiting previous it.lone | right>right: previous it.tail.word
    right>right: previous it.label it.first.label it.first.closing
    right.first>right: previous it.word | right.right.first>right: previous it.label it.tail.closing
    """,
)

# A candidate's `label` and `full` are 0 at the site that stands for "no antecedent". `side` is its
# direction and its depth under the phrase where it `meets` the trace; `path` leads up to that.
LINK_SITE = (
    *("kind", "trace", "host", "left", "right"),
    *("node", "label", "full", "word", "side", "meets", "path", "height", "rank", "peers", "used"),
)
LINKS = compiled(
    LINK_SITE,
    """
    kind label | kind full | trace full | trace label side | trace full side | kind full side rank
    trace full rank side | trace full peers side | trace label rank | trace label used
    trace full used peers | trace full path | trace full side path | trace side height
    trace full side height | trace word label | kind word label | trace full node.shape
    trace full meets.full side | trace full meets.head.word side | trace label node.parent.full side
    trace label node.left.full side | trace label node.right.label side
    trace full node.start.word | trace label node.last.head.label side
    trace full host.label | trace full host.full peers | trace full host.full host.parent.full
    trace full host.parent.label host.left.full | trace full host.parent.head.word
    trace full host.parent.head.stem peers | trace full host.parent.head.label peers
    trace full host.parent.parent.full | trace full host.parent.parent.head.word
    trace full host.top.parent.full | trace full host.top.parent.label host.top.left.label
    trace full host.top.parent.parent.label | trace full host.top.parent.parent.head.word
    trace full host.before.word | trace full right.head.label host.parent.label
    trace full right.core.head.word | trace full left.tail.word | trace full host.head.word
    trace full path host.parent.head.word | trace full word path | trace side path
    trace full path host.full | trace full host.parent.parent.parent.label host.parent.label
    """,
)
