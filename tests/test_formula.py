import pickle

import numpy as np
import pandas as pd
import patsy
import pytest
import statsmodels.api as sm
from helpers import close, counts, model, season
from scipy import special

import augment_pc as apc

build = apc.PairedComparison.from_formula
BASE = "home_win ~ versus(home, away)"


@pytest.fixture
def games():
    frame = season(games=400)
    return frame.assign(surface=np.array(["clay", "Nan", "grass"])[frame.index % 3])


def test_splines_categories_and_interactions_match_statsmodels(games):
    terms = "C(surface) * rest + bs(round, df=3)"
    result = build(f"{BASE} + {terms}", games).fit(engine="newton")
    signs = pd.get_dummies(games["home"], dtype=float) - pd.get_dummies(games["away"], dtype=float)
    covariates = patsy.dmatrix(terms, games, NA_action=patsy.NAAction(NA_types=[]))
    exog = np.column_stack([covariates, signs.iloc[:, 1:]])
    glm = sm.GLM(games["home_win"].astype(float), exog, family=sm.families.Binomial()).fit()
    assert list(result.effects.index) == [
        "home_advantage",
        *covariates.design_info.column_names[1:],
    ]
    close(result.effects, glm.params[:9], 1e-7)
    close(result.effects_se, glm.bse[:9], 1e-6)
    few = games[5:7].astype({"surface": "category"})
    close(result.predict(few), glm.fittedvalues[5:7], 1e-7)


@pytest.mark.parametrize(
    "recode",
    [
        lambda won: won.astype(int),
        lambda won: won.astype("boolean"),
        lambda won: won.map({True: "W", False: "L"}),
    ],
)
def test_no_response_flips_the_signs(games, recode):
    table = apc.WinTable.from_games(games, first="home", second="away", outcome="home_win")
    expected = apc.PairedComparison(table, home_advantage=True).fit().params
    close(build(BASE, games.assign(home_win=recode(games["home_win"]))).fit().params, expected)


def test_counts_as_the_response():
    text = "A-B 4-2-1, B-C 3-3-2, C-A 1-4-3"
    fitted = build(
        "wins + losses + ties ~ 0 + versus(first, second)", counts(text), ties="davidson"
    )
    close(fitted.fit().params, model(text, ties="davidson").fit().params)


def test_a_computed_response_leaves_out_unplayed_games():
    frame = pd.DataFrame({"a": "A", "b": "B", "x": [2, 2, 2, 0, None], "y": [1, 1, 1, 1, None]})
    with pytest.warns(apc.AugmentWarning, match="1 row with no result"):
        close(build("I(x > y) ~ 0 + versus(a, b)", frame).fit().predict("A", "B"), 0.75)


def test_the_callers_functions_are_found_fixed_and_pickled(games):
    factor = 2

    def double(values):
        return 2 * values

    result = build(f"{BASE} + center(double(rest) * factor)", games).fit()
    plain = build(f"{BASE} + rest", games).fit()
    close(result.effects.iloc[1] * 2 * factor, plain.effects["rest"])
    close(pickle.loads(pickle.dumps(result)).predict(games[:3]), plain.predict(games[:3]))


@pytest.mark.parametrize("name", ["formula", "frame", "self", "link"])
def test_the_packages_own_variables_are_not_found(name):
    with pytest.raises(apc.DataError, match="not a column"):
        build(f"{BASE} + {name}", season())


def test_odd_column_names_and_a_module_prefix(games):
    frame = games.rename(columns={"home": "home team", "rest": "C", "home_win": "won?"})
    result = build('Q("won?") ~ apc.versus(Q("home team"), away) + Q("C")', frame).fit()
    close(result.params, build(f"{BASE} + rest", games).fit().params)


def test_nullable_and_unsigned_covariates(games):
    frame = games.assign(a=games["round"].astype("UInt8"), b=np.uint8(4))
    frame["late"] = (games["round"] > 4).astype("boolean")
    expected = build(f"{BASE} + I(round > 4) + I(round - 4)", games).fit().params
    close(build(f"{BASE} + late + I(a - b)", frame).fit().params, expected)


@pytest.mark.parametrize("term", ["rest", "center(rest)", "I(rest > 0)"])
def test_missing_values_are_reported_not_dropped(games, term):
    result = build(f"{BASE} + {term}", games).fit()
    games.loc[7, "rest"] = np.nan
    for call in (lambda: build(f"{BASE} + {term}", games), lambda: result.predict(games)):
        with pytest.raises(apc.DataError, match="row 7, column 'rest'"):
            call()


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("home_win ~ rest", "exactly one versus"),
        (f"{BASE} + versus(away, home)", "exactly one versus"),
        (f"{BASE}:rest", "stands alone"),
        ("home_win ~ versus(home)", "two column names"),
        (f"{BASE} + rest gap", r'Q\("'),
        (f"{BASE} + (", "Cannot use the formula"),
        (f"{BASE} + rets", "Did you mean 'rest'"),
        (f"{BASE} + np.log(round)", "row 0, column 'np.log.*-inf"),
        (f"{BASE} + typo", "row 3, column 'typo': 'x' is text in a column of numbers"),
        ("~ versus(home, away)", "winner is always listed first"),
        (f"{BASE} + rest + I(2 * rest)", r"'I\(2 \* rest\)' is aliased"),
        (f"{BASE} + I(0 * rest)", "is 0 in every game"),
    ],
)
def test_bad_formulas(games, formula, message):
    games["typo"] = games["rest"].astype(str).where(games.index != 3, "x")
    with pytest.raises(apc.DataError, match=message):
        build(formula, games).fit(apc.Phantom(1))


def test_new_data_must_fit(games):
    result = build(f"{BASE} + surface", games).fit()
    for new, message in [
        (games.assign(surface="ice"), "ice"),
        (games[["home", "away"]], "surface"),
    ]:
        with pytest.raises(apc.DataError, match=message):
            result.predict(new)
    with pytest.raises(apc.DataError, match="predict from a DataFrame"):
        result.predict("T000", "T001")


@pytest.mark.parametrize("term", ["surface", "I(rest > 0)"])
def test_full_coding_brings_the_advantage_back(games, term):
    with pytest.warns(apc.AugmentWarning, match="advantage is still in the model"):
        build(f"{BASE} + 0 + {term}", games)


@pytest.mark.parametrize("regularizer", [None, apc.Phantom(1), apc.Phantom()])
def test_separating_covariates_are_named(games, regularizer):
    games["margin"] = np.where(games["home_win"], 7, 5) + games["round"] / 10
    games["rare"] = 1.0 * (games["home_win"] & (games["round"] == 0))
    for name in ("margin", "rare"):
        with pytest.raises(apc.NoFiniteEstimateError, match=f"separated by .*'{name}'"):
            build(f"{BASE} + rest + {name}", games).fit(regularizer)
    with pytest.raises(apc.NoFiniteEstimateError, match="first side never lost"):
        build(BASE, games.assign(home_win=True)).fit(regularizer)


def test_one_exception_among_thousands_is_no_separation():
    frame = season(games=5000)
    frame["margin"] = np.where(frame["home_win"] ^ (frame.index == 4321), 1, -1) * (
        1 + frame["rest"] ** 2
    )
    result = build(f"{BASE} + margin", frame).fit(apc.Phantom(1))
    close((result.predict(frame) - frame["home_win"]) @ frame["margin"], 0, 1e-6)


def test_home_advantage_and_abilities_can_separate_together():
    together = model("A-B 2-0, B-A 1-1", home_advantage=True)
    with pytest.raises(apc.NoFiniteEstimateError, match="'home_advantage' and the abilities"):
        together.fit()
    assert not together.diagnose().mle_exists
    assert together.fit(apc.Phantom(1)).effects.item() < 2


def test_an_attribute_needs_a_regularizer_and_leaves_a_residual(games):
    height = pd.Series(np.arange(8.0) ** 1.5, sorted(set(games["home"])))
    frame = games.assign(a=games["home"].map(height), b=games["away"].map(height))
    attribute = build(f"{BASE} + I(a - b)", frame)
    with pytest.raises(apc.DataError, match="aliased: it is a combination of the abilities"):
        attribute.fit()
    close(attribute.fit(apc.Ridge(2)).params.iloc[:8] @ height.to_numpy(), 0, 1e-7)


def test_a_covariates_units_do_not_matter(games):
    expected = build(f"{BASE} + rest", games).fit(apc.Phantom(1))
    for term in ("I(rest * 1e9)", "I(rest / 1e9)", "I(rest + 20250)"):
        close(
            build(f"{BASE} + {term}", games).fit(apc.Phantom(1)).abilities, expected.abilities, 1e-7
        )


def test_neutral_venues_switch_the_intercept_off(games):
    frame = games.assign(neutral=games["round"] < 4)
    result = build(BASE, frame).fit()
    gaps = result.abilities[frame["home"]].to_numpy() - result.abilities[frame["away"]].to_numpy()
    close(result.predict(frame), special.expit(gaps + result.effects.item() * ~frame["neutral"]))
    own = build(f"{BASE} + neutral", frame).fit()
    close((own.predict(frame) - frame["home_win"]).groupby(frame["neutral"]).sum(), 0)
