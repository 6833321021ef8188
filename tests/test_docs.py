"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

import gmacs_py
from gmacs_py.cli.admb_flags import FLAGS
from gmacs_py.cli.main import VERBS, main

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text_of(page), re.DOTALL | re.MULTILINE)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
def test_python_examples(page, king_crab, monkeypatch, capsys):
    monkeypatch.chdir(king_crab)
    exec("\n".join(blocks(page, "python")), {})
    assert capsys.readouterr().out


def test_the_walkthrough(king_crab, monkeypatch):
    monkeypatch.chdir(king_crab)
    for line in "".join(blocks("docs/walkthrough.md", "sh")).splitlines():
        assert main(shlex.split(line.removeprefix("python -m gmacs_py "))) == 0, line
    assert (king_crab / "base/report.html").exists()


def anchors(page):
    headings = re.findall(r"^#+ (.*)", text_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(page)):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        assert not anchor or anchor in anchors(linked), f"{target}#{anchor}"


def test_everything_public_is_documented():
    assert [each for each in VERBS if f"`{each}`" not in text_of("docs/command-line.md")] == []
    assert [each for each in FLAGS if f"-{each}" not in text_of("docs/coming-from-admb.md")] == []
    names = [*gmacs_py.__all__, *vars(gmacs_py.Model), *vars(gmacs_py.Results)]
    assert [each for each in names if each[0] != "_" and each not in text_of("docs/api.md")] == []
    assert [page.name for page in PAGES[1:] if page.name not in text_of("README.md")] == []
