import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import close, counts, hockey, model, season, simulated
from scipy import optimize, special, stats
from statsmodels.genmod.generalized_linear_model import GLMResultsWrapper
from statsmodels.tools.numdiff import approx_hess

import augment_pc as apc

GAMES = "Ana-Bo 6-2, Bo-Cy 3-3-1, Ana-Cy 2-1"


def test_leaderboard_in_closed_form():
    board, se = model("B-A 6-2").fit().leaderboard(), np.sqrt(1 / 6 + 1 / 2) / 2
    assert list(board) == ["ability", "se", "lower", "upper", "rank", "wins", "losses", "ties"]
    assert (board.index.name, list(board.index)) == ("competitor", ["B", "A"])
    half, z = np.log(3) / 2, stats.norm.ppf(0.975)
    close(board.loc["B"], [half, se, half - z * se, half + z * se, 1, 6, 2, 0])


def test_reference_and_elo():
    result = model("A-B 10-1").fit()
    board = result.leaderboard(reference="B", scale="elo")
    close(board["ability"], [1900, 1500])
    close(board["se"], [400 / np.log(10) * np.sqrt(1.1), 0])
    close(result.contrast("A", "B")[["estimate", "se"]], [np.log(10), np.sqrt(1.1)])


def test_likelihoods_count_only_what_they_should():
    result = model("A-B 5-0").fit(apc.PseudoGames(0.5))
    close(result.llf, 5 * np.log(11 / 12))
    close(result.penalized_llf, 5.5 * np.log(11 / 12) + 0.5 * np.log(1 / 12))
    firth = model("A-B 5-0").fit(apc.Firth())
    close(firth.penalized_llf, result.penalized_llf + np.log(5) / 2)


@pytest.mark.parametrize("link", ["logit", "probit"])
def test_params_and_covariance_are_statsmodels(link):
    result = hockey(link=link, home_advantage=True).fit(apc.Phantom(2))
    assert result.engine == "statsmodels"
    pd.testing.assert_series_equal(result.params, result.glm.params)
    close(result.cov_params(), result.glm.cov_params())
    close(result.bse, result.glm.bse)
    close(result.conf_int(0.1), result.glm.conf_int(0.1))


@pytest.mark.parametrize(
    "regularizer", [None, apc.PseudoGames(0.2), apc.Phantom(1, strengths=(0, 1))]
)
def test_the_glm_after_a_newton_fit_is_a_real_one(regularizer):
    league = model(GAMES, link="probit")
    real, built = (league.fit(regularizer, engine=e).glm for e in ("statsmodels", "newton"))
    assert isinstance(built, GLMResultsWrapper)
    for name in ("params", "bse", "deviance", "llf", "fittedvalues", "resid_pearson", "df_resid"):
        close(getattr(built, name), getattr(real, name), 1e-7)
    assert "ability[Ana]" in str(built.summary())


def test_one_fit_does_not_change_another():
    first = model(GAMES).fit()
    hockey().fit()
    close(first.glm.llf, model(GAMES).fit().glm.llf)


def test_observed_information():
    result = model(GAMES, link="probit").fit(apc.Ridge(0.3), information="observed")
    wins = apc.WinTable.from_games(counts(GAMES)).to_matrix().to_numpy()

    def loss(theta):
        return 0.3 * theta @ theta - (wins * special.log_ndtr(theta[:, None] - theta)).sum()

    close(result.params, optimize.minimize(loss, np.zeros(3)).x, 1e-5)
    close(result.cov_params(), np.linalg.inv(approx_hess(result.params.to_numpy(), loss)), 1e-5)


def test_centred_covariance_gives_the_errors():
    result = model(GAMES).fit(apc.PseudoGames(1))
    close(result.cov_params().sum(), 0)
    close(np.sqrt(np.diag(result.cov_params())), result.ability_se)
    close(result.leaderboard(errors_for=["Bo"]).loc["Bo", "se"], result.ability_se["Bo"])


def test_doubling_each_game_within_its_cluster_gains_nothing():
    frame = season().reset_index()
    once = simulated(frame, ties="davidson", home_advantage=True).fit(cluster="index")
    twice = simulated(pd.concat([frame] * 2), ties="davidson", home_advantage=True)
    close(twice.fit(cluster="index").bse, once.bse)
    assert "clustered" in str(once.summary())


def test_clustering_independent_games_changes_little():
    league = simulated(season(games=4000).assign(outcome=lambda f: f["home_win"]))
    plain, robust = (league.fit(apc.Phantom(200), cluster=c) for c in (None, range(4000)))
    np.testing.assert_allclose(robust.bse, plain.bse, rtol=0.08)


def test_predictions_take_names_sequences_and_frames():
    result = hockey(home_advantage=True).fit(apc.Phantom(1))
    gap = result.abilities["Denver"] - result.abilities["Yale"]
    expected = special.expit([gap + result.effects["home_advantage"], gap])
    assert result.predict("Denver", "Yale") == pytest.approx(expected[0])
    close(result.predict("Denver", ["Yale", "Yale"], neutral=[False, True]), expected)
    frame = pd.DataFrame({"home": "Denver", "away": "Yale", "neutral": [False, True]}, [7, 3])
    close(result.predict(frame).loc[[7, 3]], expected)
    close(result.probability_matrix().loc["Denver", "Yale"], expected[1])


def test_unseen_competitors():
    result = model(GAMES).fit(apc.Phantom(1))
    with pytest.raises(apc.DataError, match=r"Did you mean 'Ana'.*allow_unseen"):
        result.predict("Anna", "Bo")
    close(
        result.predict("New", "Bo", allow_unseen=True), special.expit(-result.params["ability[Bo]"])
    )
    with pytest.raises(apc.DataError, match="Phantom or Ridge"):
        model(GAMES).fit(apc.PseudoGames(1)).predict("New", "Bo", allow_unseen=True)


def test_a_newcomer_is_like_an_idle_competitor():
    games = apc.WinTable.from_games(counts(GAMES), competitors=["Idle"])
    result = apc.PairedComparison(games).fit(apc.Phantom(1, strengths=(0, 0, 3)))
    close(result.predict("New", "Idle", allow_unseen=True), 0.5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: r.predict(["Ana"], ["Bo", "Cy"]), "one of each"),
        (lambda r: r.predict("Ana"), "two names"),
        (lambda r: r.predict("Ana", None), "two names"),
        (lambda r: r.predict(["Ana"], [None]), "not a name"),
        (lambda r: r.predict("Ana", "Bo", neutral="yes"), "neutral="),
        (lambda r: r.predict(pd.DataFrame({"u": ["Ana"]})), "two sides"),
        (lambda r: r.predict_outcomes("Ana", "Bo"), "davidson"),
        (lambda r: r.leaderboard(scale="glicko"), "scale must be"),
        (lambda r: r.leaderboard(reference="Di"), "not among"),
        (lambda r: r.conf_int(95), "alpha must lie"),
    ],
)
def test_bad_questions(call, message):
    with pytest.raises(apc.DataError, match=message):
        call(model(GAMES).fit())


def test_summary_says_what_the_intervals_assume():
    text = str(hockey(home_advantage=True).fit(apc.Phantom()).summary())
    for part in ("Bradley-Terry", "leave-one-out", "home_advantage", "conditional on the tuning"):
        assert part in text


def test_names_stay_text():
    names = ["<b>&$x$", "\x1b[2J_%{\\"]
    result = apc.PairedComparison(
        apc.WinTable.from_matrix([[0, 2], [1, 0]], competitors=names)
    ).fit()
    assert "&lt;b&gt;&amp;<span>$</span>" in result._repr_html_()
    assert r"\textless{}b\textgreater{}\&\$x\$" in result.summary().as_latex()
    assert "\x1b" not in result.summary().as_text()


def test_results_pickle_and_cannot_be_changed_from_outside():
    result = hockey(home_advantage=True).fit(apc.Phantom())
    before = result.leaderboard()
    for series in (result.params, result.abilities, result.effects):
        series.iloc[0] = 99
    again = pickle.loads(pickle.dumps(result))
    pd.testing.assert_frame_equal(again.leaderboard(), before)
    close(again.glm.params, result.glm.params)


def test_latex_joins_no_marks_of_a_name():
    table = apc.WinTable.from_matrix([[0, 2], [1, 0]], competitors=["a--b", "c''d"])
    text = apc.PairedComparison(table).fit().summary().as_latex()
    assert "a-{}-b" in text
    assert "c'{}'d" in text
