"""The report: what it says, and how it looks in a browser."""

import base64
import html
import io
import json
import re
import shlex
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from helpers import hockey, model, orderings, quiet, season, simulated
from matplotlib.image import imread
from studies import panel

import augment_pc as apc

BROWSER = next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)
NAMES = ["<script>alert(1)</script>", '"><img src=x>', "$a^$ & _b", "W" * 70]
HEADINGS = [
    "Leaderboard",
    "Reliability",
    "Data",
    "Diagnosis",
    "Tuning",
    "Comparison",
    "Surprises",
    "Methods",
]


def text_of(page):
    return html.unescape(re.sub(r"(<style>.*</style>|<[^>]*>|\s)+", " ", page, flags=re.DOTALL))


def section(page, heading):
    return text_of(page.partition(f"<h2>{heading}</h2>")[2].partition("</section>")[0])


@pytest.fixture(scope="module")
def odd_page():
    games = pd.DataFrame({"winner": NAMES * 2, "loser": [*NAMES[1:], NAMES[0], *NAMES[::-1]]})
    with quiet():
        return apc.PairedComparison(apc.WinTable.from_games(games)).report(title=NAMES[0]).as_html()


def test_the_command_tells_all_and_its_own_line_repeats_it(run, tmp_path):
    rows = ["A,B,3-1,x", "a,B,2-0,x", "B,C,1-1,x", "C,B,1-0,x", "C,A,,x", "B,A,9-0,friendly"]
    (path := tmp_path / "my games.csv").write_text("\n".join(["home,away,score,kind", *rows]))
    target = tmp_path / "page.html"
    assert run("report", path, "--keep", "kind=x", "--ties", "drop", "--output", target)[:2] == (
        0,
        "",
    )
    page = target.read_text(encoding="utf-8")
    assert re.findall("<h2>(.*?)</h2>", page) == HEADINGS
    for fact in ("Kept 5 of 6 rows", "letter case", "1 row with no result", "Left out 1 tie"):
        assert section(page, "Data").count(fact) == 1
    assert "A and C never lost" in section(page, "Diagnosis")
    board = json.loads(
        run("fit", path, "--keep", "kind=x", "--ties", "drop", "--format", "json")[1]
    )
    best = board["leaderboard"][0]
    assert f" 1 A {best['ability']:.2f} " in section(page, "Leaderboard")
    assert f"ρ = {board['regularizer']['rho']:.3g}" in section(page, "Methods")
    target.unlink()
    run(*shlex.split(html.unescape(re.findall("<pre>(.*)</pre>", page)[0]))[1:])
    assert target.read_text(encoding="utf-8") == page


def test_python_keeps_what_the_reader_warned_of(tmp_path):
    (path := tmp_path / "games.csv").write_text("winner,loser\nAna,Bo\nbo,Ana\nAna,Ana\n")
    with quiet():
        read = apc.PairedComparison(apc.read_table(path))
    read.report(apc.Phantom(1)).save(tmp_path / "page.html")
    data = section((tmp_path / "page.html").read_text(encoding="utf-8"), "Data")
    assert "letter case" in data
    assert "against itself" in data


def test_names_stay_text_and_nothing_is_fetched(odd_page):
    assert all(name in section(odd_page, "Leaderboard") for name in NAMES)
    assert not re.search(r"<script|<link|url\(|https?:", odd_page)
    assert {*re.findall(r'(?:src|href)="(data:|#|.)', odd_page)} == {"data:", "#"}


def test_a_surprise_is_a_binomial_tail():
    # In a circle all are equal, so 3-0 has the chance 1/8.
    pairs = [("A", "B", 3, 0), ("B", "C", 3, 0), ("C", "A", 3, 0), ("D", "E", 1, 1)]
    frame = pd.DataFrame(pairs, columns=["first", "second", "wins", "losses"])
    with quiet():
        page = apc.PairedComparison(apc.WinTable.from_games(frame)).report(apc.Phantom(1)).as_html()
    assert "C against A (row 2) 3\N{EN DASH}0 1.50 12.5%" in section(page, "Surprises")
    assert "D against" not in section(page, "Surprises")


def test_drift_adds_trajectories_and_its_code_repeats_the_fit():
    league = hockey()
    result = league.over_time(period="month").fit(apc.Drift(2, "90D"))
    page = league.report(result, follow=["Yale"], at="2010-01-15", scale="elo").as_html()
    assert "<h2>Trajectories</h2>" in page
    assert "in hindsight" in section(page, "Leaderboard")
    again = eval(
        html.unescape(re.findall("<pre>(.*)</pre>", page)[0]), {"model": league, "apc": apc}
    )
    pd.testing.assert_series_equal(again.abilities, result.abilities)


@pytest.mark.parametrize(
    ("build", "fit", "words"),
    [
        (lambda: apc.PlackettLuce.from_orderings(orderings()), apc.Ridge(1), "λ = 1 (ridge)"),
        (lambda: simulated(season(), ties="davidson"), apc.PseudoGames(0.1), "of their own"),
        (lambda: simulated(season(), link="probit"), "posterior", "posterior means"),
        (lambda: simulated(season()), apc.Firth(), "Firth"),
    ],
)
def test_each_kind_of_model_and_fit(build, fit, words):
    with quiet():
        one = build()
        report = one.report(one.posterior(apc.Phantom(1), draws=200) if fit == "posterior" else fit)
    assert words in report.methods
    assert re.findall("<h2>(.*?)</h2>", report.as_html()) == HEADINGS


def test_no_label_is_cut_off_at_a_pictures_edge():
    league = apc.PairedComparison(apc.WinTable.from_games(apc.datasets.load("baseball_1987")))
    with quiet():
        page = league.report(league.tune(apc.Phantom(), method="kfold")).as_html()
    pictures = [imread(io.BytesIO(base64.b64decode(one))) for one in re.findall('64,(.*?)"', page)]
    assert len(pictures) == 3
    for picture in pictures:
        assert picture[:, [0, -1]].min() == picture[[0, -1]].min() == 1


def test_a_surprise_names_its_context():
    # The two surfaces mirror each other, so every gap is 0, and 3-0 has the chance 1/8.
    circle = [("A", "B", 3, 0), ("B", "C", 3, 0), ("C", "A", 3, 0)]
    rows = [(*row, "Clay") for row in circle] + [(a, b, 0, 3, "Grass") for a, b, *_ in circle]
    frame = pd.DataFrame(rows, columns=["first", "second", "wins", "losses", "surface"])
    league = apc.PairedComparison(apc.WinTable.from_games(frame), context="surface")
    page = league.report({"abilities": apc.Phantom(1), "surface": apc.Phantom(1)}).as_html()
    for words in ("A against B, surface Clay (row 0)", "B against A, surface Grass (row 3)"):
        assert f"{words} 3\N{EN DASH}0 1.50 12.5%" in section(page, "Surprises")


def test_the_judges_have_a_section_and_a_refusal_stands_in_for_reliability():
    games = panel(np.linspace(-2, 2, 8), [1, 1, 1, -1], 60, np.random.default_rng(0))
    study = apc.PairedComparison(apc.WinTable.from_games(games))
    page = study.report(judge="judge", target=0.99).as_html()
    assert re.findall(r"(\d) \* 60", section(page, "Misfit")) == ["3"]
    assert "would reach 0.99" in section(page, "Reliability")
    page = model("A-B 3-1").report(apc.Phantom(1)).as_html()
    assert "needs three competitors" in section(page, "Reliability")


def test_another_models_fit_is_refused():
    with pytest.raises(apc.DataError, match="another model"):
        hockey().report(simulated(season()).fit())


def in_browser(folder, *arguments):
    """Chromium on local files, with every host name unknown."""
    flags = ["--headless", "--no-sandbox", "--hide-scrollbars", "--allow-file-access-from-files"]
    flags += [f"--user-data-dir={folder / 'profile'}", "--host-resolver-rules=MAP * ~NOTFOUND"]
    done = subprocess.run(
        [BROWSER, *flags, *arguments], capture_output=True, timeout=120, check=True
    )
    return done.stdout.decode()


PROBE = """<iframe src="page.html" style="width: 360px; height: 700px; border: 0" onload="
  const page = this.contentDocument, all = (what) => [...page.querySelectorAll(what)];
  document.body.textContent = JSON.stringify({
    width: page.documentElement.scrollWidth,
    scrolling_tables: all('.wide').filter((one) => one.scrollWidth > one.clientWidth).length,
    drawn: all('img').map((one) => one.naturalWidth > 0),
    scripts: page.scripts.length,
    fetched: this.contentWindow.performance.getEntriesByType('resource').length,
    rows: all('#part1 tbody tr').length,
  })"></iframe>"""


@pytest.mark.skipif(BROWSER is None, reason="Chromium is not installed")
@pytest.mark.parametrize("size", [4, 7000])
def test_it_fits_a_phone_and_a_few_sheets_of_paper(size, odd_page, tmp_path):
    if size == 4:
        (tmp_path / "page.html").write_text(odd_page, encoding="utf-8")
    else:
        with quiet():
            simulated(season(size, 10 * size)).report().save(tmp_path / "page.html")
    (probe := tmp_path / "probe.html").write_text(PROBE)
    seen = json.loads(re.findall("{.*}", in_browser(tmp_path, "--dump-dom", probe.as_uri()))[0])
    assert seen.pop("width") <= 360
    assert seen == {
        "scrolling_tables": 0,
        "drawn": [True] * 3,
        "scripts": 0,
        "fetched": 0,
        "rows": size,
    }
    in_browser(
        tmp_path, f"--print-to-pdf={tmp_path / 'page.pdf'}", (tmp_path / "page.html").as_uri()
    )
    assert 2 <= len(re.findall(rb"/Type\s*/Page\b", (tmp_path / "page.pdf").read_bytes())) <= 6


def test_an_even_record_is_no_surprise_whoever_is_listed_first():
    games = apc.WinTable.from_games(
        pd.DataFrame({"winner": list("AB") * 20, "loser": list("BA") * 20})
    )
    sizes = pd.DataFrame({"size": [1, 2]}, list("AB"))
    for one in (
        apc.PlackettLuce.from_orderings([["A", "B"], ["B", "A"]] * 20),
        apc.PairedComparison(games, attributes=sizes),
    ):
        assert "No result went against the fit" in one.report(apc.Phantom(1)).as_html()


def test_the_methods_say_what_was_done():
    def methods(one):
        return one.report(apc.Phantom(1)).methods

    lists, games = [["a", "b"], ["b", "c"], ["c", "a"]], "A-B 3-2-2, B-C 2-2-1"
    assert "weighted" not in methods(apc.PlackettLuce.from_orderings(lists))
    assert "weighted" in methods(apc.PlackettLuce.from_orderings(lists, weights=[1, 2, 1]))
    assert "finish behind all" in methods(apc.PlackettLuce.from_orderings(lists, top_k=True))
    assert "We left out 3 ties." in methods(model(games, ties="drop"))
    assert "added 2 each of a win" in methods(model(games, ties="davidson", pseudo_ties=2))
    text = methods(model(games, attributes=pd.DataFrame({"size": [1, 2, 4]}, list("ABC"))))
    assert "estimate exists" in text
    assert "attributes predict, plus a residual" in text
