"""Reading the rules that a command is given: a rules file, a query, or a folder of them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from parser_core import FormatError, InputError
from parser_core.formats import expand, sources
from parser_core.rules import RuleSet, Waiver, read_rules, rule_from_query
from parser_core.search import Definitions, is_coding, read_query
from parser_core.trees import HeadRules


class Loaded(NamedTuple):
    """The rules of some files, their waivers without the reasons, and why any file was refused."""

    rules: RuleSet
    waivers: set[tuple[str, ...]]
    refusals: list[str]


def load_rules(path: Path, heads: Callable[[], HeadRules]) -> Loaded:
    found = [one for one in expand([path]) if one == path or one.suffix.lower() in (".q", ".toml")]
    sets, waivers, refusals, owners = [], set[tuple[str, ...]](), [], dict[str, Path]()
    for file in found:
        try:
            rules, own = _rules_in(file, path if path.is_dir() else path.parent, heads)
            for name in sorted(rules.rules.keys() & owners.keys()):
                raise FormatError(f"{owners[name]} has a rule “{name}” too. Rename one.", str(file))
        except (InputError, OSError) as error:
            refusals.append(cause_of(error))
            continue
        owners |= dict.fromkeys(rules.rules, file)
        sets.append(rules)
        waivers |= {waiver[:3] for waiver in own}
    if not (owners or refusals):
        cure = "Write one, or switch one on" if found else "Put .q or .toml files in it"
        raise InputError(f"{path} has no rule that is switched on. {cure}.")
    return Loaded(RuleSet.joined(sets), waivers, refusals)


def cause_of(error: InputError | OSError) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}."
    return str(error)


def _rules_in(
    file: Path, folder: Path, heads: Callable[[], HeadRules]
) -> tuple[RuleSet, Sequence[Waiver]]:
    if file.suffix.lower() != ".q":
        source, *more = sources([file])
        if more:
            raise FormatError("a zip archive of rules cannot be read. Unpack it.", str(file))
        beside = Definitions(file.parent, Path())
        own = read_rules("".join(source.lines()), str(file), beside)
        return RuleSet(own.rules, heads, own.with_definitions(beside)), own.waivers
    text, definitions = read_query(file)
    if is_coding(text):
        raise FormatError("a coding query is no rule. Move it elsewhere.", str(file))
    rule = rule_from_query(file.relative_to(folder).with_suffix("").as_posix(), text)
    rules = RuleSet([rule], heads, definitions, lenient=True)
    if rules.broken:
        raise FormatError(rules.broken[rule.name], str(file))
    return rules, ()
