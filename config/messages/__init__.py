"""Messages in the reader's language, from the gettext catalogue `<language>.po` in this folder.

The code makes every message in English, and the warehouse stores it so. It is translated only when it is
shown. Each `msgid` is a message's pattern, such as `line {line}: {reason}`: the message is matched against
it, and the values go into the `msgstr`. So a message that an earlier run stored is translated too, and a
run in English never opens the catalogue. `python tasks.py messages` brings the catalogue up to date.

A value is translated in turn, since it may be a message itself, unless it is in quotes or is a path or a
name. One with a number's format gets the language's decimal mark. What matches no pattern stays as it is.
"""

import functools
import itertools
import re
import string
from collections.abc import Iterator, Sequence
from pathlib import Path

LANGUAGES = ("en", "es")
FOLDER = Path(__file__).parent

_MARKS = {"en": {}, "es": str.maketrans(".,", ", ")}
_NUMBER = r"[-+]?(?:\d[\d,]*(?:\.\d+)?(?:e[-+]\d+)?|nan|inf)"
_USERS_OWN = re.compile(r"(path|file|folder|root|name|id|station|source|variable|plane|cell|shown_as)\d*")
_BETWEEN_MESSAGES = re.compile(r"[:;,] +|(?<=[.?)]) +| +(?=\()")
_BETWEEN_ITEMS = re.compile(rf" and | or |{_BETWEEN_MESSAGES.pattern}")
_LONGEST = 2000
"""Characters of a line. A longer one is mostly a user's text, and is not worth the search."""

Translation = tuple[int, str]
"""How many characters of the English the catalogue accounts for, and the text."""


def translate(text: str, language: str) -> str:
    """An indented line quotes a user's file, and stays as it is."""
    if language == "en":
        return text
    catalogue = _catalogue(language)
    return "\n".join(
        line if line.startswith("    ") or len(line) > _LONGEST else catalogue.line(line)
        for line in text.split("\n")
    )


def with_local_marks(number: str, language: str) -> str:
    """The decimal mark and that of thousands, in a number that Python has formatted."""
    return number.translate(_MARKS[language])


class Pattern:
    """One entry of the catalogue."""

    def __init__(self, english: str, translated: str, language: str) -> None:
        self.language = language
        self.parts, self.translated = list(string.Formatter().parse(english)), translated
        self.literals = [literal for literal, *_ in self.parts]
        self.longest = max(self.literals, key=len)

    @functools.cached_property
    def regex(self) -> re.Pattern[str]:
        # Such as `{first} to {last}` would match a file's name too, were its values not held to be numbers.
        is_one_word = not self.literals[0] and "".join(self.literals).strip(" ,").isalpha()
        other = r"\d[-\d:. ]*" if is_one_word else ".*?"
        return re.compile(
            "".join(
                re.escape(literal) + (f"({_NUMBER if _is_numeric(spec) else other})" if name else "")
                for literal, name, spec, _ in self.parts
            )
        )

    def values(self, text: str) -> Iterator[tuple[str, str, bool]]:
        """Each field's name and value in a text that matches, and whether it is a user's own."""
        fields = (part for part in self.parts if part[1])
        match = self.regex.fullmatch(text)
        for (before, name, _, conversion), value in zip(fields, match.groups() if match else (), strict=True):
            is_own = conversion or before.endswith(("'", '"', "`")) or _USERS_OWN.fullmatch(str(name))
            yield str(name), value, bool(is_own)

    def filled(self, values: dict[str, str]) -> str:
        return "".join(
            literal
            + (with_local_marks(values[name], self.language if _is_numeric(spec) else "en") if name else "")
            for literal, name, spec, _ in string.Formatter().parse(self.translated)
        )


class Catalogue:
    def __init__(self, entries: dict[str, str], language: str) -> None:
        self._entries = entries
        # A lone word, such as a heading, is translated only alone or in a list of words: it may be a name.
        self._patterns = [
            Pattern(english, text, language) for english, text in entries.items() if " " in english
        ]

    def line(self, text: str) -> str:
        if (bare := text.strip(" ;")) in self._entries and "{" not in bare:
            return text.replace(bare, self._entries[bare])
        return _Search([p for p in self._patterns if p.longest in text], self._entries).best(text)[1]


class _Search:
    """A line may join several messages. Of the ways to read it, the one that translates most is taken."""

    def __init__(self, patterns: Sequence[Pattern], words: dict[str, str]) -> None:
        self._patterns, self._words = patterns, words
        self.best, self._whole = functools.cache(self._best), functools.cache(self._as_one_message)

    def _best(self, text: str, is_list: bool = False) -> Translation:
        if not is_list and not any(pattern.longest in text for pattern in self._patterns):
            return 0, text
        found = [self._item(text, is_list)]
        for mark in (_BETWEEN_ITEMS if is_list else _BETWEEN_MESSAGES).finditer(text):
            head, tail = self._item(text[: mark.start()], is_list), self.best(text[mark.end() :], is_list)
            word = mark[0].strip() if mark[0].strip().isalpha() else ""
            joint = f" {self._words.get(word, word)} " if word else mark[0]
            found.append((head[0] + len(word) + tail[0], head[1] + joint + tail[1]))
        return max(found, key=lambda translation: translation[0])

    def _item(self, text: str, is_list: bool) -> Translation:
        return (len(text), self._words[text]) if is_list and text in self._words else self._whole(text)

    def _as_one_message(self, text: str) -> Translation:
        found, forms = [(0, text)], dict.fromkeys([text.strip(), text.strip(" ."), text.strip(" .()")])
        for bare, pattern in itertools.product(forms, (p for p in self._patterns if p.longest in text)):
            if not pattern.regex.fullmatch(bare):
                continue
            values = {
                name: (0, value) if is_own else self.best(value, name.startswith(("listing", "need")))
                for name, value, is_own in pattern.values(bare)
            }
            size = sum(map(len, pattern.literals)) + sum(size for size, _ in values.values())
            filled = pattern.filled({name: value for name, (_, value) in values.items()})
            found.append((size, text.replace(bare, filled)))
        return max(found, key=lambda translation: translation[0])


def _is_numeric(spec: str | None) -> bool:
    return bool(spec) and str(spec)[-1] in ",fg"


@functools.cache
def _catalogue(language: str) -> Catalogue:
    import polib

    entries = polib.pofile((FOLDER / f"{language}.po").read_text(encoding="utf-8")).translated_entries()
    return Catalogue({entry.msgid: entry.msgstr for entry in entries}, language)
