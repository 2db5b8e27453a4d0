"""The parts of a web page that stands alone. All text is escaped, and nothing is fetched or run."""

import base64
import io
from collections.abc import Callable, Collection, Iterable
from html import escape
from importlib.resources import files
from typing import TYPE_CHECKING

import pandas as pd

from augment_pc.display.text import plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: In inches. A figure this narrow keeps its labels legible on a phone.
_FIGURE_WIDTH = 4.4
_DOTS_PER_INCH = 240
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def element(tag: str, text: object, kind: str = "") -> str:
    """Text within a tag, of the class `kind`."""
    opening = f'{tag} class="{kind}"' if kind else tag
    return f"<{opening}>{escape(plain(text))}</{tag}>"


def paragraphs(texts: Iterable[str], kind: str = "") -> str:
    """One for each text that is not empty."""
    return "\n".join(element("p", text, kind) for text in texts if text)


def bullets(texts: Collection[str], kind: str = "") -> str:
    """A list, or nothing."""
    items = "".join(element("li", text) for text in texts)
    return f'<ul class="{kind}">{items}</ul>' if texts else ""


def facts(values: dict[str, str]) -> str:
    """Names, each with its value."""
    pairs = (element("dt", name) + element("dd", value) for name, value in values.items() if value)
    return f"<dl>{''.join(pairs)}</dl>"


def table(cells: pd.DataFrame, words: Collection[str]) -> str:
    """A frame of texts. The columns of `words` wrap, and the rest are aligned as numbers."""
    kinds = ["w" if column in words else "" for column in cells.columns]

    def row(tag: str, texts: Iterable[object]) -> str:
        return f"<tr>{''.join(element(tag, *cell) for cell in zip(texts, kinds, strict=True))}</tr>"

    body = "\n".join(row("td", texts) for texts in cells.itertuples(index=False))
    whole = f"<thead>{row('th', cells.columns)}</thead>\n<tbody>\n{body}\n</tbody>"
    return f'<div class="wide"><table>{whole}</table></div>' if len(cells) else ""


def folded(label: str, content: str) -> str:
    """What shows only when it is opened, and so is not printed unless it is wanted."""
    return f"<details>{element('summary', label)}\n{content}</details>"


def figure(draw: Callable[["Axes"], object], caption: str, height: float = 3.4) -> str:
    """A picture within the page. It is drawn apart from pyplot, whose state is the user's."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure
    from matplotlib.layout_engine import ConstrainedLayoutEngine

    canvas = Figure((_FIGURE_WIDTH, height), dpi=_DOTS_PER_INCH, layout="constrained")
    FigureCanvasAgg(canvas)
    picture = io.BytesIO()
    draw(canvas.subplots())
    # The layout can push a label off the canvas to make room for a legend, so the canvas grows.
    ConstrainedLayoutEngine().execute(canvas)
    canvas.set_layout_engine(None)  # or saving would lay it out again
    crop = canvas.get_tightbbox().padded(0.04)
    canvas.savefig(
        picture, format="png", metadata={"Software": None}, bbox_inches=crop, dpi="figure"
    )
    source = "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()
    image = f'<img alt="{escape(plain(caption))}" src="{source}">'
    return f"<figure>{image}{element('figcaption', caption)}</figure>"


def page(title: str, lead: str, sections: dict[str, list[str]]) -> str:
    """The whole document: a title, a leading paragraph, links, and each section's parts."""
    links, bodies = [], []
    for number, (heading, parts) in enumerate(sections.items(), 1):
        links.append(f'<a href="#part{number}">{escape(heading)}</a>')
        content = "\n".join(filter(None, [element("h2", heading), *parts]))
        bodies.append(f'<section id="part{number}">\n{content}\n</section>')
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            element("title", title),
            f"<style>\n{files('augment_pc.display').joinpath('page.css').read_text('utf-8')}</style>",
            "</head>\n<body>",
            element("h1", title),
            element("p", lead, "lead"),
            f"<nav>{' '.join(links)}</nav>",
            *bodies,
            "</body>\n</html>\n",
        ]
    )
