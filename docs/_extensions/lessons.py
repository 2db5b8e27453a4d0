"""Each lesson in examples/ as a page in generated/, with what it prints and draws."""

import contextlib
import io
import re
import shutil
import tempfile
import warnings
from pathlib import Path

from matplotlib import pyplot

EXAMPLES = Path(__file__).parents[2] / "examples"


def blocks(script, folder):
    """The Markdown of each cell. The code is run, and its figures are saved in the folder."""
    scope, figures = {"__name__": "__main__", "__file__": str(script)}, 0
    for cell in re.split(r"^# %%", script.read_text(encoding="utf-8"), flags=re.MULTILINE)[1:]:
        kind, _, body = cell.partition("\n")
        if "[markdown]" in kind:
            yield re.sub(r"^# ?", "", body, flags=re.MULTILINE)
            continue
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(body, scope)
        yield f"```python\n{body.strip()}\n```\n"
        if printed.getvalue():
            yield f"```text\n{printed.getvalue()}```\n"
        for number in pyplot.get_fignums():
            name = f"{script.stem}_{(figures := figures + 1)}.png"
            pyplot.figure(number).savefig(folder / name)
            yield f"![The plot that the code above draws]({name})\n"
        pyplot.close("all")
    yield f"Download this lesson as a script: {{download}}`/../examples/{script.name}`.\n"


def write_lessons(app):
    folder = app.srcdir / "generated"
    folder.mkdir(exist_ok=True)
    pyplot.switch_backend("Agg")
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "FigureCanvasAgg is non-interactive")
        with contextlib.chdir(shutil.copytree(EXAMPLES / "data", scratch, dirs_exist_ok=True)):
            for script in sorted(EXAMPLES.glob("lesson*.py")):
                page = "\n".join(blocks(script, folder))
                (folder / f"{script.stem}.md").write_text(page, encoding="utf-8")


def link_to_pages(app, name, source):
    """As plain Markdown a page links to a lesson's script, and on the site to its page."""
    source[0] = re.sub(
        r"\]\((?:\.\./)+examples/(lesson\w+)\.py\)", r"](/generated/\1.md)", source[0]
    )


def setup(app):
    app.connect("builder-inited", write_lessons)
    app.connect("source-read", link_to_pages)
