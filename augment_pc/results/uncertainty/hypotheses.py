"""Linear hypotheses about parameters, written with their names."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from augment_pc.display.text import plain, quoted, quoted_list
from augment_pc.errors import DataError
from augment_pc.numerics.links import Array

Hypotheses: TypeAlias = "str | Sequence[str] | ArrayLike | tuple[ArrayLike, ArrayLike]"


def restrictions(
    hypotheses: Hypotheses, parameters: pd.Index, competitors: pd.Index
) -> tuple[Array, Array]:
    """R and q of Rx = q, where x holds the parameters and then each competitor's ability.

    A competitor's bare name stands for its ability, unless it is a number.
    """
    import patsy

    numbers = {name: at for at, name in enumerate(parameters)}
    listed = [hypotheses] if isinstance(hypotheses, str) else hypotheses
    if isinstance(listed, list | tuple | Mapping) and all(isinstance(one, str) for one in listed):
        text = " ".join(map(str, listed))
        bare = {str(name): at for at, name in enumerate(competitors, len(parameters))}
        bare = {name: at for name, at in bare.items() if any(map(str.isalpha, name))}
        found = {name: at for name, at in (bare | numbers).items() if name in text}
        # patsy takes the first name that matches, so a long name must come before its beginning.
        numbers = {name: found[name] for name in sorted(found, key=len, reverse=True)}
        hypotheses = list(listed) if isinstance(listed, tuple) else listed
    try:
        constraint = patsy.DesignInfo(list(numbers) or ["?"]).linear_constraint(hypotheses)
    except (patsy.PatsyError, ValueError, TypeError) as error:
        reason = plain(getattr(error, "message", None) or error).rstrip(".")
        names = quoted_list(parameters[::-1])
        forms = "'x = 0', with the names"
        if len(competitors):
            forms = "'home_advantage = 0', with competitors' names or those"
        raise DataError(
            f"Cannot read the hypothesis {quoted(hypotheses)}: {reason}. Write it as 'A = B' or "
            f"{forms} of params: {names}."
        ) from None
    lines = np.zeros((len(constraint.coefs), len(parameters) + len(competitors)))
    np.add.at(lines.T, list(numbers.values()), constraint.coefs.T)
    return lines, constraint.constants.ravel()
