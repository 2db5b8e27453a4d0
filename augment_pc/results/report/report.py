"""What `report` returns."""

import html
import os
from pathlib import Path

from augment_pc.reading.formats.writing import write_whole
from augment_pc.results.report import methods, sections
from augment_pc.results.report.findings import Findings


class Report:
    """One page of HTML that stands alone, with no script and nothing to fetch.

    Attributes
    ----------
    methods : str
        Its paragraph of methods.
    """

    def __init__(self, findings: Findings) -> None:
        self._page = sections.page(findings)
        self.methods = methods.paragraph(findings)

    def as_html(self) -> str:
        """The whole document as text, with its pictures within it."""
        return self._page

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page to a `path` in UTF-8. A file there is replaced whole or not at all."""
        write_whole(Path(path).expanduser(), self._page.encode())

    def __repr__(self) -> str:
        return f"<Report of {len(self._page) / 1000:,.0f} kB: save('page.html') writes it>"

    def _repr_html_(self) -> str:
        """In a frame, so that its style leaves the notebook's alone."""
        return f'<iframe width="100%" height="700" srcdoc="{html.escape(self._page)}"></iframe>'
