"""Every public function has a source, an example, and the parameters of its signature."""

import doctest
import inspect
import re
from pathlib import Path

import pytest

import spcoef
from spcoef._base.docstrings import SOURCES

DOCS = Path(__file__).parents[2] / "docs"
PUBLIC = {
    name: getattr(module, name) for module in (spcoef, spcoef.generators) for name in module.__all__
}
FUNCTIONS = {name: value for name, value in PUBLIC.items() if inspect.isfunction(value)}
METHODS = {
    f"{name}.{method}": function
    for name, value in PUBLIC.items()
    if inspect.isclass(value)
    for method, function in inspect.getmembers(value, inspect.isfunction)
    if not method.startswith("_")
}


def sections(function):
    opening, *rest = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(function), flags=re.MULTILINE)
    return {"": opening, **dict(zip(rest[::2], rest[1::2], strict=True))}


def listed_parameters(function):
    entries = re.findall(r"^[^\s:][^:\n]*", sections(function).get("Parameters", ""), re.MULTILINE)
    return [name.strip("* ") for entry in entries for name in entry.split(",")]


def cited(function):
    return sections(function).get("References", "").strip().split("\n\n")


def test_every_public_name_is_covered():
    rest = {name for name, value in PUBLIC.items() if not inspect.isclass(value)} - set(FUNCTIONS)
    assert rest == {"generators", "plot"}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_cites_checked_works_or_the_manual(name):
    for source in cited(FUNCTIONS[name]):
        if page := re.fullmatch(r"The manual: :doc:`/([\w-]+)`\.", source):
            assert (DOCS / f"{page[1]}.md").is_file()
        else:
            assert source in SOURCES.values()


def test_every_listed_work_is_cited():
    assert set(SOURCES.values()) <= {work for f in FUNCTIONS.values() for work in cited(f)}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_has_an_example_that_calls_it_and_shows_a_result(name):
    examples = doctest.DocTestParser().get_examples(sections(FUNCTIONS[name]).get("Examples", ""))
    run = [example for example in examples if not example.options.get(doctest.SKIP)]
    assert any(re.search(rf"\b{name}\(", example.source) for example in run)
    assert any(example.want for example in run)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_says_what_it_returns(name):
    function = FUNCTIONS[name]
    returns = inspect.signature(function).return_annotation is not None
    assert ("Returns" in sections(function)) == returns


@pytest.mark.parametrize("name", FUNCTIONS | METHODS)
def test_the_parameters_are_those_of_the_signature(name):
    function = (FUNCTIONS | METHODS)[name]
    taken = [p for p in inspect.signature(function).parameters if p != "self"]
    assert sorted(listed_parameters(function)) == sorted(taken)
    assert not re.search(r"^\s*\$\w+$", function.__doc__, re.MULTILINE)
