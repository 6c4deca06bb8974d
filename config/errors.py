"""The error that a user's mistake raises, and the hint that goes with it."""

from collections.abc import Iterable
from difflib import get_close_matches


class ConfigError(Exception):
    """Bad configuration or usage. The message is for the user; nothing has been changed."""


def suggest(word: str, valid: Iterable[str]) -> str:
    """A hint for a word that is not among `valid`: the nearest one, or all of them."""
    by_folded = {option.casefold(): option for option in valid}
    if nearest := get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.5):
        return f"did you mean '{by_folded[nearest[0]]}'?"
    return f"choose from: {', '.join(by_folded.values())}" if by_folded else "there is none to choose from"
