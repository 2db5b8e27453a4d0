"""Each lesson in examples/, and its solutions, as a page and as a notebook in generated/."""

import contextlib
import io
import json
import re
import tempfile
import warnings
from pathlib import Path

from matplotlib import pyplot

EXAMPLES = Path(__file__).parents[2] / "examples"


def cells(script):
    """The kind of each cell, "markdown" or "code", and its text."""
    for cell in re.split(r"^# %%", script.read_text(encoding="utf-8"), flags=re.MULTILINE)[1:]:
        mark, _, body = cell.partition("\n")
        if "[markdown]" in mark:
            yield "markdown", re.sub(r"^# ?", "", body, flags=re.MULTILINE).strip()
        else:
            yield "code", body.strip()


def notebook(script):
    """With no output yet. A cell that ends by printing a variable shows it, and so as a table."""
    listed = []
    for number, (kind, text) in enumerate(cells(script)):
        cell = {"cell_type": kind, "id": f"cell{number}", "metadata": {}, "source": text}
        if kind == "code":
            shown = re.sub(r"^print\((\w+)\)\Z", r"\1", text, flags=re.MULTILINE)
            cell |= {"source": shown, "execution_count": None, "outputs": []}
        listed.append(cell)
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return {"cells": listed, "metadata": {"kernelspec": kernel}, "nbformat": 4, "nbformat_minor": 5}


def blocks(script, folder):
    """The page's Markdown. The code is run, and its figures are saved in the folder."""
    scope, figures = {"__name__": "__main__"}, 0
    if script.parent != EXAMPLES:
        yield "---\norphan: true\n---\n"  # solutions stay out of the sidebar
    for at, (kind, text) in enumerate(cells(script)):
        if kind == "markdown":
            title, _, rest = text.partition("\n")
            yield f"{text}\n" if at else f"{title}\n\n{downloads(script)}\n{rest}\n"
            continue
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(text, scope)
        yield f"```python\n{text}\n```\n"
        if printed.getvalue():
            yield f"```text\n{printed.getvalue()}```\n"
        for number in pyplot.get_fignums():
            name = f"{script.stem}_{(figures := figures + 1)}.png"
            pyplot.figure(number).savefig(folder / name)
            yield f"![The plot that the code above draws]({name})\n"
        pyplot.close("all")


def downloads(script):
    path = script.relative_to(EXAMPLES).as_posix()
    return (
        f"Download this page as {{download}}`a notebook <{script.stem}.ipynb>` "
        f"or as {{download}}`a script </../examples/{path}>`.\n"
    )


def write_lessons(app):
    folder = app.srcdir / "generated"
    folder.mkdir(exist_ok=True)
    pyplot.switch_backend("Agg")
    # An empty folder, since a downloaded lesson has no files beside it.
    with tempfile.TemporaryDirectory() as empty, contextlib.chdir(empty), warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.filterwarnings("ignore", "FigureCanvasAgg is non-interactive")
        for script in [*EXAMPLES.glob("lesson*.py"), *EXAMPLES.glob("solutions/*.py")]:
            page, book = "\n".join(blocks(script, folder)), json.dumps(notebook(script), indent=1)
            (folder / f"{script.stem}.md").write_text(page, encoding="utf-8")
            (folder / f"{script.stem}.ipynb").write_text(book, encoding="utf-8")


def link_to_pages(app, name, source):
    """As plain Markdown a page links to a lesson's script, and on the site to its page."""
    script = r"\]\((?:\.\./)+examples/(?:solutions/)?((?:lesson|solutions)\w+)\.py"
    source[0] = re.sub(script, r"](/generated/\1.md", source[0])


def setup(app):
    app.connect("builder-inited", write_lessons)
    app.connect("source-read", link_to_pages)
