import itertools
import warnings

import numpy as np
import pytest
from helpers import close, hockey, model, quiet, season, simulated
from matplotlib import pyplot

import augment_pc as apc

PLOTS = {
    "penalties": lambda one, ax: apc.plot_penalties(ax=ax),
    "curve": lambda one, ax: one.tune().plot(ax=ax),
    "agreement": lambda one, ax: one.compare().plot(ax=ax),
    "leaderboard": lambda one, ax: one.fit(apc.Ridge(1)).plot(ax=ax, scale="elo"),
    "bootstrap": lambda one, ax: one.bootstrap(apc.Ridge(1), replicates=5).plot(ax=ax),
    "paths": lambda one, ax: one.plot_paths(ax=ax),
    "matrix": lambda one, ax: one.plot_matrix(ax=ax),
}


@pytest.mark.parametrize("name", PLOTS)
def test_each_draws_on_the_given_axes_and_never_in_maths_mode(name):
    games = apc.WinTable.from_matrix([[0, 9], [3, 0]], competitors=["$\\bad{$", "_hidden"])
    figure, ax = pyplot.subplots()
    with quiet():
        assert PLOTS[name](apc.PairedComparison(games), ax) is ax
    figure.canvas.draw()
    assert ax.has_data()


@pytest.mark.parametrize("size", [5, 300])
@pytest.mark.parametrize("name", ["leaderboard", "matrix"])
def test_names_do_not_overlap(name, size):
    with quiet():
        ax = PLOTS[name](simulated(season(size, 10 * size)), None)
    ax.figure.canvas.draw()
    boxes = [label.get_window_extent() for label in ax.get_yticklabels()]
    assert len(boxes) >= min(size, 40)
    assert not any(one.overlaps(other) for one, other in itertools.pairwise(boxes))


def test_figure_1_shows_the_papers_curves():
    phantom, ridge = apc.plot_penalties().lines
    x = phantom.get_xdata()
    close(phantom.get_ydata(), x - 2 * np.log1p(np.exp(x)) + np.log(4))
    close(ridge.get_ydata(), -(x**2) / 4)


def test_the_leaderboard_puts_each_name_beside_its_ability():
    result = hockey().fit(apc.Phantom(1))
    ax = result.plot()
    names = [label.get_text() for label in ax.get_yticklabels()]
    close(ax.lines[-1].get_xdata(), result.abilities[names])
    assert (names[0], ax.yaxis_inverted()) == ("Denver", True)


def test_the_matrix_keeps_groups_together():
    ax = model("A-C 2-1, B-D 1-3, C-B 1-0").plot_matrix()
    assert [label.get_text() for label in ax.get_yticklabels()] == list("ACDB")
    assert len(ax.patches) == 2


def test_names_in_another_script_are_drawn_or_get_one_warning():
    games = apc.WinTable.from_matrix([[0, 2], [1, 0]], competitors=["\u67ef\u6d01", "\u4e95\u5c71"])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ax = apc.PairedComparison(games).fit().plot()
        ax.figure.canvas.draw()
    is_drawn = ax.get_yticklabels()[0].get_text() == "\u67ef\u6d01"
    assert [str(one.message)[:17] for one in caught] == ([] if is_drawn else ["No installed font"])
