"""Run the examples in a page of the manual.

After a change, this writes in what they now print and draw. Read the difference before you keep it.

    python tests/pages.py docs/tutorial.md
"""

import contextlib
import io
import re
import shlex
import shutil
import sys
import tempfile
from pathlib import Path

from matplotlib import pyplot

from augment_pc.cli import main

DATA = Path(__file__).parents[1] / "examples/data"
#: Some code, what it prints, and the picture that it draws. A console block holds its own output.
EXAMPLE = re.compile(
    r"```(python|console)\n(.*?)```\n(?:\n```text\n(.*?)```\n)?(\n!\[[^]]*\]\(([\w./-]+)\)\n)?",
    re.DOTALL,
)


def command(line):
    """The status of a command, and all that it shows in a terminal."""
    status, shown = 0, io.StringIO()
    with contextlib.redirect_stdout(shown), contextlib.redirect_stderr(shown):
        try:
            main(shlex.split(line.replace("\\\n", ""))[1:])
        except SystemExit as stop:
            status = stop.code
    return status, shown.getvalue()


def rerun(page, draw=False):
    """The page's text, with each example's output as it is now."""
    scope = {}

    def example(match):
        language, code, _, picture, path = match.groups()
        if language == "console":
            line = re.match(r"\$ (.*?[^\\])\n", code, re.DOTALL)[1]
            return f"```console\n$ {line}\n{command(line)[1]}```\n{picture or ''}"
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(code, scope)
        if picture:
            assert pyplot.get_fignums(), f"Nothing draws {path}."
            if draw:
                pyplot.savefig(page.parent / path)
        pyplot.close("all")
        shown = re.sub(r" +\n", "\n", printed.getvalue())
        return f"```python\n{code}```\n" + (shown and f"\n```text\n{shown}```\n") + (picture or "")

    return EXAMPLE.sub(example, page.read_text(encoding="utf-8"))


if __name__ == "__main__":
    for page in [Path(name).resolve() for name in sys.argv[1:]]:
        with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
            shutil.copytree(DATA, scratch, dirs_exist_ok=True)
            page.write_text(rerun(page, draw=True), encoding="utf-8")
