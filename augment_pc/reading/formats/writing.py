"""Replacing a file whole or not at all."""

import os
import shutil
import uuid
from pathlib import Path

from augment_pc.display.text import plain
from augment_pc.errors import DataError


def write_whole(path: Path, content: bytes) -> None:
    """Write beside the file and then rename, so that a failure leaves what was there."""
    try:
        # A pipe or a device cannot be replaced, and a stream may lead to a log that must not be.
        is_stream = os.path.abspath(path).startswith(("/dev/std", "/dev/fd/", "/proc/"))
        if is_stream or (path.exists() and not path.is_file()):
            with open(path, "ab") as stream:
                stream.write(content)
            return
        target = Path(os.path.realpath(path))
        draft = target.with_name(f".{uuid.uuid4().hex}.part")
        try:
            with open(draft, "xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise DataError(
            f"Cannot write {plain(path)}: {error.strerror}. Check the folder and its permissions."
        ) from None
