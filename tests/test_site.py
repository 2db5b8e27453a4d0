"""The site builds with no warning, needs no network, and holds every public name and flag."""

import ast
import html
import inspect
import json
import re
import subprocess
import sys

import pytest
from helpers import ROOT
from released import record

LESSONS = sorted([*ROOT.glob("examples/lesson*.py"), *ROOT.glob("examples/solutions/*.py")])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """That of the built site. The build runs every lesson."""
    folder = tmp_path_factory.mktemp("site")
    build = [sys.executable, "-m", "sphinx", "-q", "-W", ROOT / "docs", folder]
    done = subprocess.run(build, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return folder


@pytest.mark.parametrize("script", LESSONS, ids=lambda script: script.stem)
def test_a_lesson_prints_what_it_printed_when_it_was_read(script, folder):
    page = (folder / f"_sources/generated/{script.stem}.md.txt").read_text(encoding="utf-8")
    printed = " ".join(re.findall(r"^```text\n(.*?)```", page, re.DOTALL | re.MULTILINE))
    expected = (ROOT / "tests/printed" / f"{script.stem}.txt").read_text(encoding="utf-8")
    assert printed.split() == expected.split()


def test_the_built_site(folder):
    site = {
        path.relative_to(folder).as_posix(): path.read_text(encoding="utf-8")
        for path in folder.rglob("*.html")
    }
    fetched = r'<(?:script|link|img)[^>]*(?:src|href)="(?:https?:)?//'
    assert [name for name, page in site.items() if re.search(fetched, page)] == []
    assert "<mfrac>" in site["explanations/models.html"]
    assert "predict_proba" in site["generated/augment_pc.sklearn.PhantomClassifier.html"]
    assert "by hand 2.3979" in site["generated/lesson1_five_nil.html"]  # log 11
    for script in LESSONS:
        (link,) = re.findall(r'href="\.\./([^"]*\.ipynb)"', site[f"generated/{script.stem}.html"])
        cells = json.loads((folder / link).read_text(encoding="utf-8"))["cells"]
        code = "\n".join(cell["source"] for cell in cells if cell["cell_type"] == "code")
        assert statements(code) == statements(script.read_text(encoding="utf-8"))

    def words(page):
        return set(re.findall(r"[\w-]+", html.unescape(re.sub("<[^>]*>", " ", page))))

    flags = {name.split()[1] for name in record.flags()} - {"file"}
    assert flags - words(site["reference/command.html"]) == set()
    assert [name for name in record.names() if not is_shown(name, site)] == []


def statements(code):
    """The code without its comments, and with a printed variable as a notebook shows it."""
    return re.sub(r"print\((\w+)\)", r"\1", ast.unparse(ast.parse(code)))


def is_shown(name, site):
    """Whether a name has an entry on its own page, its class's, or that of a public base."""
    owner, _, member = name.partition(".")
    if owner == "datasets":
        return f"datasets.{member}" in site["reference/api.html"]
    if not member:
        return f'id="augment_pc.{owner}"' in site[f"generated/augment_pc.{owner}.html"]
    kinds = inspect.getmro(getattr(record.apc, owner))
    pages = "".join(site.get(f"generated/augment_pc.{kind.__name__}.html", "") for kind in kinds)
    return re.search(rf'id="augment_pc\.\w+\.{member}"|<strong>[\w, *]*\b{member}\b', pages)
