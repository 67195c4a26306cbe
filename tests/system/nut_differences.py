"""How two NUT servers differ, and which differences docs/nut-comparison.md lists."""

import re
from fnmatch import fnmatchcase
from itertools import product
from typing import NamedTuple

ABSENT, PRESENT = "–", "any"


class Difference(NamedTuple):
    """Each token of `ups.status` counts by itself. A side that lacks the variable or token is None."""

    unit: str
    state: str
    variable: str
    theirs: str | None
    ours: str | None


def _agree(one, other):
    """Numbers agree if the one with fewer decimals is the other, rounded."""
    if not all(re.fullmatch(r"-?\d+(\.\d+)?", each or "") for each in (one, other)):
        return one == other
    decimals = min(len(each.partition(".")[2]) for each in (one, other))
    # Each side has rounded once already.
    return abs(float(one) - float(other)) <= 0.55 * 10**-decimals


def differences(unit, state, theirs, ours):
    for name in sorted((theirs.keys() | ours.keys()) - {"ups.status"}):
        if not _agree(theirs.get(name), ours.get(name)):
            yield Difference(unit, state, name, theirs.get(name), ours.get(name))
    their_tokens, our_tokens = (set(each.get("ups.status", "").split()) for each in (theirs, ours))
    for token in sorted(their_tokens - our_tokens):
        yield Difference(unit, state, "ups.status", token, None)
    for token in sorted(our_tokens - their_tokens):
        yield Difference(unit, state, "ups.status", None, token)


def listed(page, cases):
    """The page's rows, spelled out for each of the (unit, state) `cases` that they name."""
    rows = [line.strip("| ").split(" | ") for line in page.splitlines() if line.startswith("| `")]
    for variables, theirs, ours, units, states, _reason in (row for row in rows if len(row) == 6):
        for unit in units.split(", "):
            known = [state for each, state in cases if each == unit]
            assert known, f"no unit is named {unit}"
            named = states.removeprefix("all but ").split(", ")
            if states == "all" or states.startswith("all but "):
                named = [state for state in known if state not in named]
            for variable, state in product(re.findall(r"`(.+?)`", variables), named):
                yield Difference(unit, state, variable, theirs, ours)


def _fits(value, cell):
    if cell == ABSENT or value is None:
        return cell == ABSENT and value is None
    return cell == PRESENT or fnmatchcase(value, cell.strip("`"))


def _covers(row, found):
    return (
        row[:2] == found[:2]
        and fnmatchcase(found.variable, row.variable)
        and _fits(found.theirs, row.theirs)
        and _fits(found.ours, row.ours)
    )


def discrepancies(found, rows):
    """A line for each difference that no row lists, and for each row that lists none."""
    unlisted = [each for each in found if not any(_covers(row, each) for row in rows)]
    outdated = [row for row in rows if not any(_covers(row, each) for each in found)]
    return [*_lines("Not listed", unlisted), *_lines("Listed, but does not occur", outdated)]


def _lines(complaint, found):
    states = {}
    for each in found:
        states.setdefault((each.variable, each.unit), []).append(each)
    for (variable, unit), group in sorted(states.items()):
        by_values = {}
        for each in group:
            by_values.setdefault((each.theirs, each.ours), []).append(each.state)
        cases = (f"NUT {pair[0]!r}, ours {pair[1]!r} in {', '.join(at)}" for pair, at in by_values.items())
        yield f"{complaint}: {variable} on the {unit}: {'; '.join(cases)}"
