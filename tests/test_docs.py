"""The README, the docs and the examples run, and print what they say that they print."""

import re
import runpy
import shutil

import pages
import pytest
from helpers import ROOT, outside

PAGES = [ROOT / "README.md"]
PAGES += sorted(
    page for page in ROOT.glob("docs/**/*.md") if page.parent.name not in ("generated", "_build")
)
LESSONS = sorted(ROOT.glob("examples/lesson*.py"))
SCRIPTS = sorted({*ROOT.glob("examples/*.py")} - {*LESSONS})  # the site's build runs the lessons


@pytest.fixture(autouse=True)
def _scratch_folder(tmp_path, monkeypatch):
    shutil.copytree(pages.DATA, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def text_of(path):
    return path.read_text(encoding="utf-8")


@pytest.mark.filterwarnings("ignore:Left out 3 rows with no result")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_a_page_runs_and_its_links_lead_somewhere(page):
    """If an output has rightly changed, `python tests/pages.py PAGE` writes it in."""
    assert pages.rerun(page).split() == text_of(page).split()
    for line in re.findall(r"^augment-pc (?:.*\\\n)*.*", text_of(page), re.MULTILINE):
        status, shown = pages.command(line)
        assert status == 0, f"{line}\n{shown}"
    for target, part in re.findall(r"\]\(([\w./-]+)#?([\w-]*)\)", text_of(page)):
        assert (page.parent / target).exists(), target
        if part:  # in a lesson, a heading is within a comment
            headings = re.findall(r"^(?:# )?#+ (.*)", text_of(page.parent / target), re.MULTILINE)
            slugs = [re.sub(r"[^\w-]", "", one.lower().replace(" ", "-")) for one in headings]
            assert part in slugs, f"{target}#{part}"


@pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive")
@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script.stem)
def test_an_example_prints_what_it_printed_when_it_was_read(script, capsys, monkeypatch, tmp_path):
    is_paper = script.stem == "mlb_2025"
    monkeypatch.setattr("sys.argv", ["", str(outside("mlb_2025.csv"))] if is_paper else [""])
    runpy.run_path(str(script), run_name="__main__")
    expected = text_of(ROOT / "tests/printed" / f"{script.stem}.txt")
    assert capsys.readouterr().out.split() == expected.split()
    assert len(list(tmp_path.glob("figure[1-4].png"))) == 4 * is_paper


@pytest.mark.parametrize(("number", "lesson"), list(enumerate(LESSONS, 1)))
def test_a_lesson_ends_with_exercises_that_have_solutions(number, lesson):
    last = text_of(lesson).split("# %%")[-1].partition("# ## Exercises")[2]
    exercises = re.findall(r"^# (\d)\. ", last, re.MULTILINE)
    solutions = text_of(ROOT / f"examples/solutions/solutions{number}.py")
    assert len(exercises) in (2, 3)
    assert re.findall(r"^# ## (\d)\. ", solutions, re.MULTILINE) == exercises


def test_the_guides_are_short_and_are_on_the_front_page_and_in_the_sidebar():
    guides, front = list(ROOT.glob("docs/guides/*.md")), text_of(ROOT / "docs/index.md")
    assert [one.name for one in guides if len(text_of(one).splitlines()) > 150] == []
    for form in "(guides/{}.md)", "<guides/{}>":
        assert [one.name for one in guides if form.format(one.stem) not in front] == []


def test_ci_runs_the_readmes_test_command():
    (command,) = re.findall(r"^python3 .*pytest.*", text_of(PAGES[0]), re.MULTILINE)
    assert command in text_of(ROOT / ".ci/run")
