"""What the user said about how to get a table out of a file."""

from dataclasses import dataclass

from augment_pc.errors import check_choice, check_whole


@dataclass(frozen=True)
class FileOptions:
    """`header` is its line, counted from 1, or False if there is none. None means to find out."""

    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header: int | None = None
    skip_bad: bool = False

    def __post_init__(self) -> None:
        if self.decimal is not None:
            check_choice("decimal", self.decimal, (".", ","))
        if self.header is not None and self.header is not False:
            check_whole(
                "header, unless False for none, is a line counted from 1: it", self.header, 1
            )
