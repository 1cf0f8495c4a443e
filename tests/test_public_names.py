"""Every public name explains itself, and its examples run."""

import dataclasses
import doctest
import inspect
import re
from importlib import import_module
from pathlib import Path
from typing import get_args

import pytest

from hdg_exact.games.question import MAXIMIZE, MINIMIZE, Maximize, Minimize
from hdg_exact.games.rules import NOTIONS, NotionName
from hdg_exact.generators.families import FAMILIES, Family
from hdg_exact.search.case import DOMAINS, DomainName
from hdg_exact.solving.plan import BACKENDS, Backend

ROOT = Path(__file__).parents[1]
PACKAGES = [
    import_module(".".join(path.parent.relative_to(ROOT).parts))
    for path in sorted(ROOT.glob("hdg_exact/**/__init__.py"))
    if "__all__" in path.read_text("utf-8")
]
NAMES = [(package, name) for package in PACKAGES for name in package.__all__]


def home(package, name):
    """Whose docstring describes the name. A constant has none, so its package's does."""
    thing = getattr(package, name)
    return thing if inspect.isclass(thing) or inspect.isfunction(thing) else package


HOMES = list(dict.fromkeys(home(*each) for each in NAMES))


def entries(thing, *headings):
    """The names that the docstring explains under these headings."""
    sections = re.findall(
        rf"^(?:{'|'.join(headings)}):\n((?: .*\n)+)", f"{docstring(thing)}\n", re.M
    )
    return set(re.findall(r"\w+", " ".join(re.findall(r"^    (\S.*?):", "".join(sections), re.M))))


def docstring(thing):
    return inspect.cleandoc(thing.__doc__ or "")


@pytest.mark.parametrize("thing", HOMES, ids=lambda thing: thing.__name__)
def test_the_docstring_is_complete(thing):
    text = docstring(thing)
    assert re.search(r"^Examples?:\n.*>>> ", text, re.M | re.S)
    if inspect.ismodule(thing):
        constants = {name for name in thing.__all__ if home(thing, name) is thing}
        assert constants == entries(thing, "Attributes")
    elif inspect.isfunction(thing):
        signature = inspect.signature(thing)
        assert set(signature.parameters) == entries(thing, "Args")
        assert signature.return_annotation is None or re.search("^(Returns|Yields):", text, re.M)
        assert entries(thing, "Raises")
    elif dataclasses.is_dataclass(thing):
        fields = {field.name for field in dataclasses.fields(thing) if field.name[0] != "_"}
        assert fields <= entries(thing, "Args", "Attributes")


@pytest.mark.parametrize("thing", HOMES, ids=lambda thing: thing.__name__)
def test_the_examples_run(thing, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner, report = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS), []
    for examples in doctest.DocTestFinder(recurse=inspect.isclass(thing)).find(thing):
        runner.run(examples, out=report.append)
    assert runner.tries and not runner.failures, "".join(report)


def test_the_reference_has_every_name():
    listed = set()
    for page in ROOT.glob("docs/reference/*.rst"):
        text = page.read_text("utf-8")
        package = import_module(re.search(r"automodule:: (\S+)\n +:members:\n", text)[1])
        left_out = re.findall(r"\w+", text.partition(":exclude-members:")[2])
        listed |= {home(package, name) for name in package.__all__ if name not in left_out}
    assert listed == {home(*each) for each in NAMES}


@pytest.mark.parametrize(
    ("literal", "table"),
    [
        (NotionName, NOTIONS),
        (get_args(Maximize)[0], MAXIMIZE),
        (Minimize, MINIMIZE),
        (Backend, BACKENDS),
        (Family, FAMILIES),
        (DomainName, DOMAINS),
    ],
)
def test_editors_offer_the_choices_that_there_are(literal, table):
    assert set(get_args(literal)) == set(table)
