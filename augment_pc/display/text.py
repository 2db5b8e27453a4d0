"""Names and numbers as text that is safe to show."""

import difflib
import keyword
import re
from collections.abc import Collection, Iterable
from itertools import islice

# Control codes, line separators, marks that reorder text, and halves of surrogate pairs.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_LATEX = str.maketrans(
    {mark: "\\" + mark for mark in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}"}
    | {"*": "{*}"}  # a row that began with [ or * would be an argument of the line break before it
)


def plain(value: object) -> str:
    """The value as one line of text, with terminal control codes spelled out."""
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], str(value))


def latex(value: object) -> str:
    """The value as text that LaTeX prints and does not run."""
    return re.sub(r"([-'`,!?])(?=\1|`)", r"\1{}", plain(value).translate(_LATEX))  # no ligature


def shorten(value: object, width: int) -> str:
    """The value as plain text of at most `width` characters."""
    text = plain(value)
    return text if len(text) <= width else text[: width - 3] + "..."


def quoted(value: object) -> str:
    """A cell or a column name for a message: text in quotes, anything else bare."""
    return f"'{shorten(value, 80)}'" if isinstance(value, str) else shorten(value, 80)


def listing(items: Collection[object], most: int = 6) -> str:
    """Join items as 'A, B and C', counting those beyond `most`."""
    shown = [shorten(item, 200) for item in islice(items, most)]
    if len(items) > most:
        shown.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def quoted_list(items: Iterable[object], most: int = 6) -> str:
    """A `listing` of names or cells, each of them `quoted`."""
    return listing([quoted(item) for item in items], most)


def counted(number: float, noun: str) -> str:
    """A number with its noun, such as '1 game' or '1,083 games'."""
    figure = f"{number:,.0f}" if number == int(number) else f"{number:,.6g}"
    return f"{figure} {noun}{'' if number == 1 else 's'}"


def suggestion(wrong: object, known: Iterable[object]) -> str:
    """A sentence that offers near spellings, or nothing when there are none."""
    folded = {str(name).casefold(): name for name in known}
    near = difflib.get_close_matches(str(wrong).casefold(), folded)
    return f" Did you mean {' or '.join(quoted(folded[key]) for key in near)}?" if near else ""


def option(*names: str) -> str:
    """Name keyword arguments together with the command's flags for them."""
    flags = ", ".join("--" + name.replace("_", "-") for name in names)
    return f"{listing([name + '=' for name in names])} ({flags})"


def in_formula(column: object) -> str:
    """A column as patsy's language names it."""
    name = str(column)
    return name if name.isidentifier() and not keyword.iskeyword(name) else f"Q({column!r})"


def distinct(names: Iterable[str]) -> list[str]:
    """The names, with an underscore added to each repeat until all differ."""
    seen: dict[str, None] = {}
    for name in names:
        while name in seen:
            name += "_"
        seen[name] = None
    return list(seen)
