"""Runs the Python in the manual: each `pycon` block must print what it shows."""

import doctest
import re
from pathlib import Path

import pytest

import dodona

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_a_page_shows_what_is_printed(page, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```pycon\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page, page, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert (failed, attempted > 0) == (0, True)


def test_the_manual_names_every_option_and_class():
    manual = (ROOT / "docs/python.md").read_text()
    assert [name for name in [*dodona.Options.__annotations__, *dodona.__all__] if f"`{name}" not in manual] == []


def test_the_packages_own_example():
    assert tuple(doctest.testmod(dodona)) == (0, 2)
