"""Offering the nearest name for one that is not known."""

import difflib
from collections.abc import Iterable


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or nothing."""
    folded = {candidate.casefold(): candidate for candidate in known}
    near = difflib.get_close_matches(name[:120].casefold(), folded, n=1)
    return f' Did you mean "{folded[near[0]]}"?' if near else ""
