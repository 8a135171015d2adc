"""Telling the kinds of spec apart, so that one given to the wrong command is pointed to the right one."""

from __future__ import annotations

from typing import Any

from valcli.spec.fields import Mistake, key_form

_SECTIONS = {
    "doe": ("a designed experiment", "`valcli doe design` or `valcli doe fit`"),
    "standards": ("a comparison of standard mixes", "`valcli standards`"),
}
_STUDY_KEYS = {"acceptance", "calibration", "guideline", "levels", "samples", "unit"}


def refuse_other_kind(given: Any, section: str | None) -> Any:
    """Raise unless these top-level keys are of the kind with this section. A study has none."""
    keys = {key_form(str(key)): key for key in given} if isinstance(given, dict) else {}
    if section in keys:
        return given
    for other, (kind, commands) in _SECTIONS.items():
        if other in keys:
            raise Mistake(f"This spec describes {kind}.", f"Give it to {commands}.", keys[other])
    if section is None:
        return given
    missing = f'The spec has no section "{section}"'
    if keys.keys() & _STUDY_KEYS:
        raise Mistake(f"{missing}: it describes a validation study.", "Give it to `valcli run`.")
    raise Mistake(f"{missing}.", f"Add {section}: with its settings. A validation study goes to `valcli run`.")
