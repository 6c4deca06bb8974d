"""Reading a TOML file into a validated section, with errors that say where and what."""

import codecs
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from heliobase.config.errors import ConfigError
from heliobase.config.section import Section

S = TypeVar("S", bound=Section)

_SYNTAX_HINTS = (
    (r'"[^"]*\\', "write a Windows path with forward slashes, or in 'single quotes'"),
    (r"=\s*-?\d+,\d", "write decimals with a point"),
    (r"[“”‘’]", "use straight quotes"),
    (r"=\s*\d+/\d+/\d+", "write dates as 2011-03-02"),
)


def load_toml(
    path: Path,
    section: type[S],
    shown_as: str,
    defaults: Mapping[str, Any] | None = None,
    fixed: Mapping[str, Any] | None = None,
) -> S:
    """The file as a `section`. It may override `defaults`, and may not set the `fixed` keys."""
    given = _parse(path, shown_as)
    for key in given.keys() & (fixed or {}).keys():
        raise ConfigError(f"{shown_as}: unknown key '{key}'; it comes from the file's name")
    try:
        return section.model_validate({**(defaults or {}), **given, **(fixed or {})})
    except ValidationError as error:
        raise ConfigError("\n".join(f"{shown_as}: {line}" for line in _explain(error, given))) from None


def _parse(path: Path, shown_as: str) -> dict[str, Any]:
    try:
        text = _decode(path.read_bytes())
    except (OSError, UnicodeError) as error:
        raise ConfigError(f"{shown_as}: cannot be read: {error}") from None
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1].strip() if place else ""
        hints = "".join(f"; {hint}" for pattern, hint in _SYNTAX_HINTS if re.search(pattern, line))
        raise ConfigError(f"{shown_as}: not valid TOML: {error}{hints}\n    {line}".rstrip()) from None


def _decode(content: bytes) -> str:
    """TOML is UTF-8, but Notepad also saves it with a byte-order mark, as UTF-16 or as "ANSI"."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252")


def _explain(error: ValidationError, given: dict[str, Any]) -> list[str]:
    """One line a key. Of the complaints that a union's members make, our own wording is the one kept."""
    by_key: dict[str, str] = {}
    for detail in sorted(error.errors(), key=lambda detail: detail["type"] != "value_error"):
        by_key.setdefault(_key_path(detail, given), _message(detail))
    return [f"{key}: {message}" if key else message for key, message in by_key.items()]


def _key_path(detail: ErrorDetails, given: Any) -> str:
    """The error's place as the user wrote it, without the type names that pydantic adds."""
    path = ""
    for step in detail["loc"]:
        if isinstance(given, list) and isinstance(step, int):
            path, given = f"{path}[{step + 1}]", given[step]
        elif isinstance(given, dict) and step in given:
            path, given = f"{path}.{step}", given[step]
    if detail["type"] == "missing":
        path += f".{detail['loc'][-1]}"
    return path.lstrip(".")


def _message(detail: ErrorDetails) -> str:
    if detail["type"] == "missing":
        return "this key is required"
    if detail["type"] == "value_error":
        return detail["msg"].removeprefix("Value error, ")
    if detail["type"] == "tuple_type" and isinstance(detail["input"], dict):
        return f"write its heading in double brackets, as [[{detail['loc'][-1]}]]"
    return f"{detail['msg'].replace('Input should', 'should')}, but is {detail['input']!r}"
