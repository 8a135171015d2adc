"""Results that were saved as JSON, by this release or an earlier one."""

from __future__ import annotations

import os
from typing import Any

import orjson

from valcli.errors import InputError
from valcli.paths import user_path
from valcli.text import decode
from valcli.version import RESULT_FORMAT, VERSION

_FIX = "Give a report.json or a summary.json that valcli wrote."


def load_result(file: str | os.PathLike[str]) -> dict[str, Any]:
    """The JSON report of any command, as plain data in the current format.

    Raises:
        InputError: The file is no result of valcli's, or is of a newer format than this release knows.
    """
    try:
        result = orjson.loads(decode(user_path(file).read_bytes(), str(file)))
    except OSError as error:
        raise InputError(f"The file cannot be read: {error.strerror}.", _FIX, file) from None
    except orjson.JSONDecodeError as error:
        raise InputError(f"This is not whole JSON: {error.msg}.", _FIX, file, error.lineno) from None
    if not isinstance(result, dict) or not isinstance(result.get("format"), int):
        raise InputError("This is not a result: it states no format.", _FIX, file)
    if result["format"] > RESULT_FORMAT:
        cause = f"This result has format {result['format']}, and valcli {VERSION} reads format {RESULT_FORMAT}."
        raise InputError(cause, "Install a newer valcli.", file)
    return result
