"""A formula's text, split into its response, its `versus` term and its covariates."""

import ast
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import patsy

from augment_pc.display.text import plain, quoted, quoted_list, suggestion
from augment_pc.errors import AugmentError, DataError

#: The function that marks a term as part of the home advantage.
AT_HOME = "at_home"
_EXAMPLE = "as in 'home_win ~ versus(home, away) + rest_gap'"

_QUOTE = 'Write a column name that has spaces or signs as Q("its name").'
#: R's dot, which stands for all other columns.
_DOT = re.compile(r"[~+(]\s*\.(?!\d)")
#: The functions by which a term deals with missing values itself.
_FOR_GAPS = ("fillna", "isna", "isnull", "notna", "notnull", "isnan", "nan_to_num")


class Parsed:
    """The parts of a formula. `sides` has the columns of each side in its `versus` term."""

    def __init__(self, text: str) -> None:
        if not isinstance(text, str):
            raise DataError(f"The formula must be text, {_EXAMPLE}; got {type(text).__name__}.")
        with explained(text, []):
            parts = patsy.ModelDesc.from_formula(text)
            self.response = [factor.code for term in parts.lhs_termlist for factor in term.factors]
            calls = {
                term: [call for factor in term.factors for call in _calls(factor.code, "versus")]
                for term in parts.rhs_termlist
            }
            self.variables = variables(self.response)
        self.terms = [codes_of(term) for term, found in calls.items() if not found]
        self.used = variables([code for term in self.terms for code in term])
        versus = [(term, call) for term, found in calls.items() for call in found]
        if len(versus) != 1 or len(self.response) != len(parts.lhs_termlist) or self.response[3:]:
            raise DataError(
                "A formula needs exactly one versus(first, second) term, and before the ~ an "
                f"outcome or 'wins + losses + ties', {_EXAMPLE}; got {quoted(text)}."
            )
        term, call = versus[0]
        self.sides: list[list[Any]] = [
            [*map(column_name, side.elts if isinstance(side, ast.List | ast.Tuple) else [side])]
            for side in call.args
        ]
        self.players = [column for side in self.sides for column in side]
        alone = len(term.factors) == 1 and ast.dump(syntax_tree(term.factors[0].code)) == ast.dump(
            call
        )
        if (
            not alone
            or call.keywords
            or len(self.sides) != 2
            or None in self.players
            or not all(self.sides)
        ):
            raise DataError(
                "versus takes two column names, or two lists of them, and stands alone, outside "
                f"any interaction or function, {_EXAMPLE}; got {quoted(term.name())}. {_QUOTE}"
            )


@contextmanager
def explained(text: str, columns: Any) -> Iterator[None]:
    """Turn whatever patsy or the formula's own code raises into a `DataError`."""
    try:
        with np.errstate(all="ignore"):
            yield
    except AugmentError:
        raise
    except Exception as error:
        cause = error.__cause__ or error
        advice = "Check that term against the types of its columns."
        if isinstance(cause, NameError) and cause.name:
            advice = "It is not a column, nor a variable of yours."
            advice += f"{suggestion(cause.name, columns)} The columns are "
            advice += f"{quoted_list(columns, 15)}. {_QUOTE}"
        elif isinstance(cause, SyntaxError) and _DOT.search(text):
            raise DataError(
                f"Cannot use the formula {quoted(text)}: a dot does not stand for the other "
                "columns. List them, as in 'y ~ a + b'."
            ) from None
        elif isinstance(cause, SyntaxError) or not len(columns):
            advice = _QUOTE
        elif "outermost knots" in str(cause):
            advice = (
                "A spline holds only within its range: give bs() lower_bound= and upper_bound=."
            )
        reason = plain(getattr(error, "message", None) or error).rstrip(".")
        raise DataError(f"Cannot use the formula {quoted(text)}: {reason}. {advice}") from error


def syntax_tree(code: str) -> ast.expr:
    return ast.parse(code.strip(), mode="eval").body


def _calls(code: str, *functions: str) -> list[ast.Call]:
    """The calls of some functions, whether bare or through a module."""
    nodes = (node for node in ast.walk(syntax_tree(code)) if isinstance(node, ast.Call))
    return [node for node in nodes if ast.unparse(node.func).split(".")[-1] in functions]


def calls_in(codes: list[str], *functions: str) -> list[str]:
    """The code of each call of these functions."""
    found = [(code.strip(), call) for code in codes for call in _calls(code, *functions)]
    return [ast.get_source_segment(code, call) or "" for code, call in found]


def identifier(name: Any) -> Any:
    """A name as Python's parser spells it, which turns the micro sign into a Greek letter."""
    return unicodedata.normalize("NFKC", name) if isinstance(name, str) else name


def column_name(node: ast.expr) -> str | None:
    """The column in `name`, `"name"` or `Q("name")`."""
    match node:
        case ast.Name(name) | ast.Constant(str(name)):
            return name
        case ast.Call(ast.Name("Q"), [ast.Constant(str(name))]):
            return name
    return None


def variables(codes: list[str]) -> set[str]:
    nodes = [node for code in codes for node in ast.walk(syntax_tree(code))]
    # A column called C or I must not be taken for patsy's function of that name.
    functions = {node.func for node in nodes if isinstance(node, ast.Call)}
    patsy_own = {node for node in functions if getattr(node, "id", "") in patsy.builtins.__all__}
    named = (node for node in nodes if not isinstance(node, ast.Constant) and node not in patsy_own)
    names = {name for node in named if isinstance(node, ast.expr) and (name := column_name(node))}
    return names | {one for one in re.findall(r"\w+", " ".join(codes)) if identifier(one) in names}


def mended_variables(codes: list[str]) -> set[str]:
    """Those whose gaps every factor that uses them deals with, as ``x.fillna(0)`` does."""
    unmended = (variables([code]) - variables(calls_in([code], *_FOR_GAPS)) for code in codes)
    return variables(codes).difference(*unmended)


def is_at_home(code: str) -> bool:
    """Whether a factor is marked as part of the home advantage."""
    return bool(_calls(code, AT_HOME))


def codes_of(term: patsy.Term) -> list[str]:
    """The code of each of a term's factors."""
    return [factor.code for factor in term.factors]
