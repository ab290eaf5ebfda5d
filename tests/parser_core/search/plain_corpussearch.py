"""CorpusSearch's meaning, spelt out with loops and tables, for the compiled patterns to agree with.

A result is a boundary with the nodes of the arguments, two for each call.
"""

import re
from fnmatch import fnmatchcase
from itertools import combinations, product

WHOLE = "the whole sentence"


class Plain:
    def __init__(self, tree, boundary, ignored):
        self.tree, self.boundary, self.ignored = tree, boundary, ignored
        self.nodes = range(len(tree.nodes))
        self.root = tree.children[0][0]

    def named(self, at, labels):
        places = {"$ROOT": self.root, "$METAROOT": 0}
        text = self.tree.text(at)
        return any(
            places[one] == at if one in places else text and fnmatchcase(text, one)
            for one in labels.split("|")
        )

    def visible(self, at):
        word = [child for child in self.tree.children[at] if self.tree.is_word(child)]
        return not any(self.named(one, self.ignored) for one in (at, *word))

    def fits(self, at, labels):
        return self.visible(at) and self.named(at, re.sub(r"^!|\[\d\]", "", labels))

    def up(self, at):
        return [at, *(self.up(self.tree.parent[at]) if at else [])]

    def bound(self, at):
        return next((one for one in self.up(at) if self.named(one, self.boundary)), None)

    def over(self, x, y):
        return next((one for one in self.up(x)[1:] if one in self.up(y)[1:]), None)

    def children(self, at):
        return [child for child in self.tree.children[at] if self.visible(child)]

    def sisters(self, at):
        return [
            one for one in self.nodes if at and one != at and self.up(one)[1:] == self.up(at)[1:]
        ]

    def next_to(self, x):
        later = (one for at in self.up(x) for one in self.sisters(at) if one > at)
        found = [one for one in later if self.visible(one)][:1]
        while found and self.children(found[-1]):
            found.append(self.children(found[-1])[0])
        return found

    def through(self, x, labels):
        for child in self.tree.children[x]:
            yield child
            if self.fits(child, labels):
                yield from self.through(child, labels)

    def index(self, at):
        found = re.search(r"(?:^|[-=])(\d+)$", self.tree.text(at))
        return found and found[1]

    def partners(self, function, x, middle):
        end, children = self.tree.end[x], self.children(x)
        branch = next((at for at in self.up(x) if self.sisters(at)), 0)
        return {
            "iDoms": lambda: self.tree.children[x],
            "Doms": lambda: range(x + 1, end),
            "iDomsFirst": lambda: children[:1],
            "iDomsLast": lambda: children[-1:],
            "iDomsOnly": lambda: children * (len(children) == 1),
            "iDomsNumber": lambda: children[int(middle) - 1 : int(middle)],
            "iDomsMod": lambda: list(self.through(x, middle)),
            "hasLabel": lambda: [x],
            "hasSister": lambda: self.sisters(x),
            "Precedes": lambda: self.nodes[end:],
            "iPrecedes": lambda: self.next_to(x),
            "cCommands": lambda: [y for y in self.nodes if {*self.up(y)} & {*self.sisters(branch)}],
            "sameIndex": lambda: [
                y for y in self.nodes if y != x and self.index(x) and self.index(y) == self.index(x)
            ],
        }[function]()

    def anchor(self, function, x, y):
        if function == "sameIndex" and (x in self.up(y) or y in self.up(x)):
            return min(x, y)
        beside = ("hasSister", "Precedes", "iPrecedes", "cCommands", "sameIndex")
        return self.over(x, y) if function in beside else x

    def counts(self, function, x, number):
        words = [at for at in range(x + 1, self.tree.end[x]) if self.tree.is_word(at)]
        words = [at for at in words if not any(self.named(n, self.ignored) for n in (at, at - 1))]
        found = len(words if function.startswith("domsWords") else self.children(x))
        return {"<": found < number, ">": found > number}.get(function[-1], found == number)

    def rows(self, first, function, *rest):
        middle, second = rest[0] if rest else "", rest[-1] if rest else first
        for x in self.nodes:
            if self.fits(x, first) == first.startswith("!"):
                continue
            if function == "exists":
                yield x, x, x
            elif function == "isRoot":
                yield from [(WHOLE, x, x)] * (x == self.root)
            elif function.startswith(("iDomsTotal", "domsWords")):
                own = x if function[0] == "i" else None
                yield from [(x, x, own)] * self.counts(function, x, int(middle))
            elif not second.startswith("!") or function in PICKING:
                for y in self.partners(function, x, middle):
                    if self.fits(y, second) != second.startswith("!"):
                        yield self.anchor(function, x, y), x, y
            elif not any(self.fits(y, second) for y in self.partners(function, x, middle)):
                near = {"iDoms": self.children(x), "iPrecedes": self.next_to(x)}.get(function, [x])
                yield from [(self.anchor(function, x, y), x, x) for y in near[:1]]

    def results(self, query):
        if query[0] == "NOT":
            held = {bound for bound, _ in self.results(query[1])}
            bounds = (at for at in self.nodes if self.named(at, self.boundary))
            return {(at, (None, None)) for at in bounds if not held & {at, WHOLE}}
        if query[0] == "AND":
            return self.joined(query[1:])
        rows = ((at, (x, y)) for at, x, y in self.rows(*query) if at is not None)
        found = {(at if at == WHOLE else self.bound(at), nodes) for at, nodes in rows}
        return {row for row in found if row[0] is not None}

    def joined(self, calls):
        found, names = self.results(calls[0]), arguments(calls[0])
        names[1] = None if names[1] == names[0] else names[1]
        for call in calls[1:]:
            names, pairs = names + arguments(call), []
            for j, k in combinations(range(len(names)), 2):
                a, b, is_one_call = names[j], names[k], j % 2 == 0 and k == j + 1
                if a and a == b:
                    names[k] = None
                    pairs += [(j, k, True)] * (not is_one_call)
                elif a and b and a[0] == b[0] == "[" and a[3:] == b[3:] and k >= len(names) - 2:
                    pairs += [(j, k, False)] * (not is_one_call)
            found = {
                (b if a == WHOLE else a, x + y)
                for (a, x), (b, y) in product(found, self.results(call))
                if agree(x + y, pairs, a == b or WHOLE in (a, b))
            }
        return found

    def hits(self, query):
        return sorted({self.root if at == WHOLE else at for at, _ in self.results(query)})


PICKING = ("iDomsFirst", "iDomsLast", "iDomsOnly", "iDomsNumber", "hasLabel", "sameIndex")


def arguments(call):
    first, function, *rest = call[1] if call[0] == "NOT" else call
    has_two = rest and not function.startswith(("iDomsTotal", "domsWords"))
    return [first, rest[-1] if has_two else first]


def agree(nodes, pairs, same_bound):
    known = [
        (nodes[j] == nodes[k], same) for j, k, same in pairs if None not in (nodes[j], nodes[k])
    ]
    is_tied = pairs and len(known) == len(pairs) and all(same for _, same in known)
    return (same_bound or is_tied) and all(equal == same for equal, same in known)
