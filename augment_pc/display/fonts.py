"""Fonts for names that matplotlib's own cannot draw, such as Chinese or Japanese ones."""

from collections.abc import Iterable
from contextlib import suppress

from augment_pc.errors import warn


def drawable(names: Iterable[str]) -> tuple[list[str], list[str]]:
    """The names, with '?' for what no installed font has, and the font families that draw them."""
    from matplotlib import font_manager, rcParams

    names, families = list(names), list(rcParams["font.family"])
    lacking = {mark for name in names for mark in name if not mark.isascii()}
    installed = sorted({font.name for font in font_manager.fontManager.ttflist}) if lacking else []
    for family in [*families, *installed]:
        if lacking and not family.startswith("Last Resort"):
            with suppress(OSError, RuntimeError, ValueError):  # a font that cannot be opened
                path = font_manager.findfont(font_manager.FontProperties(family=[family]))
                font = font_manager.get_font(path)
                if found := {mark for mark in lacking if font.get_char_index(ord(mark))}:
                    lacking -= found
                    families += [] if family in families else [family]
    if lacking:
        warn(
            f"No installed font has characters such as {min(lacking)!r}, so they are drawn as '?'. "
            "Install one that does, such as Noto Sans CJK, and delete matplotlib's font cache."
        )
    return [name.translate(dict.fromkeys(map(ord, lacking), "?")) for name in names], families
