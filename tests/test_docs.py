import doctest
import re
from pathlib import Path

import pytest

import spcoef

ROOT = Path(__file__).parents[1]
EXAMPLES = {
    page.name: "\n".join(blocks)
    for page in sorted([ROOT / "README.md", *ROOT.glob("docs/*.md")])
    if (blocks := re.findall(r"```pycon\n(.*?)```", page.read_text("utf-8"), re.DOTALL))
}


@pytest.mark.parametrize("page", EXAMPLES)
def test_the_examples_of_a_page(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    examples = doctest.DocTestParser().get_doctest(EXAMPLES[page], {}, page, None, 0)
    assert not doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples).failed


def test_the_reference_lists_every_public_name():
    modules = {"generators": spcoef.generators, "plot": spcoef.plot}
    names = {f"{prefix}.{name}" for prefix, module in modules.items() for name in module.__all__}
    listed = re.findall(r"^   ([\w.]+)$", (ROOT / "docs/api.rst").read_text(), re.MULTILINE)
    assert set(listed) == names | (set(spcoef.__all__) - set(modules))
