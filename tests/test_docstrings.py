"""Each public function and method says what it takes and what it gives."""

import inspect
import runpy

from helpers import ROOT
from numpydoc.docscrape import NumpyDocString

PUBLIC = runpy.run_path(str(ROOT / "docs/_extensions/reference.py"))["public"]()
#: The classes that users call. The rest come from a method.
BUILT = [
    "Drift",
    "PairedComparison",
    "Phantom",
    "PseudoGames",
    "Regression",
    "Ridge",
    "Rows",
    "Team",
]


def callables():
    for name, one in PUBLIC.items():
        if not inspect.isclass(one) or name in BUILT:
            yield one
        if inspect.isclass(one) and not issubclass(one, Exception):
            members = inspect.getmembers(one, inspect.isroutine)
            yield from (member for key, member in members if key[0] != "_" and callable(member))


def faults(function):
    sections = NumpyDocString(inspect.getdoc(function) or "")
    prose = " ".join(sections["Summary"] + sections["Extended Summary"])
    entries = sections["Parameters"]
    described = {name.strip(" *") for entry in entries for name in entry.name.split(",")}
    taken = set(inspect.signature(function).parameters) - {"self"}
    absent = taken - described if entries else {name for name in taken if f"`{name}`" not in prose}
    yield from (f"{name} is in neither Parameters nor the text" for name in sorted(absent))
    yield from (f"{name} is not a parameter" for name in sorted(described - taken))
    yield from (f"{one.name} is not described" for one in entries if not (one.type or one.desc))
    if not sections["Summary"][0]:
        yield "it has no summary"
    if any(not one.desc for one in sections["Returns"]):
        yield "its Returns only repeats the annotation"


def test_parameters_and_returns():
    found = {one.__qualname__: list(faults(one)) for one in callables()}
    assert len(found) > 70
    assert {name: own for name, own in found.items() if own} == {}
