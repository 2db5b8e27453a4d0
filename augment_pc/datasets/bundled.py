"""Published results, as exported from the R package BradleyTerry2 (Turner and Firth, 2012)."""

from pathlib import Path

import pandas as pd

from augment_pc.errors import check_choice

CREDITS = {
    "icehockey_2010": "NCAA Division I men's ice hockey, 2009-10. Turner and Firth (2012).",
    "baseball_1987": "American League East, 1987. Agresti, Categorical Data Analysis.",
    "journal_citations": "Citations among four statistics journals. Stigler (1994).",
}
NAMES = tuple(CREDITS)


def path_of(name: str) -> Path:
    """The file of a bundled set."""
    check_choice("The data set's name", name, NAMES)
    return Path(__file__).with_name(f"{name}.csv")


def load(name: str) -> pd.DataFrame:
    """Load one of the data sets that come with the package.

    Parameters
    ----------
    name : {"icehockey_2010", "baseball_1987", "journal_citations"}
        The first has 1,083 games of 58 teams, with scores, ties and neutral ice. The second has
        home and away wins for each pair of 7 teams. The third is a square matrix for
        `WinTable.from_matrix`, in which being cited is a win, with self-citations on its diagonal.

    Returns
    -------
    pandas.DataFrame
        Its source is in ``attrs["credit"]``.

    Examples
    --------
    >>> list(load("baseball_1987").columns)
    ['home', 'away', 'home_wins', 'away_wins']
    """
    frame = pd.read_csv(path_of(name), index_col=0 if name == "journal_citations" else None)
    frame.attrs["credit"] = CREDITS[name]
    return frame
