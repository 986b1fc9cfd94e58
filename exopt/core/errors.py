"""The two ways exopt fails: the user's input is at fault, or we are."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(Exception):
    """Input that a teacher can mend. The message names the cause and the mend."""

    def __init__(self, message: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(message, file, line)
        self.message = message
        self.file = file
        self.line = line

    def __str__(self) -> str:
        place = [self.file] if self.file else []
        if self.line is not None:
            place.append(f"line {self.line}")
        return f"{', '.join(place)}: {self.message}" if place else self.message

    def at(self, file: str | None, line: int | None = None) -> "InputError":
        """The same error, with whatever part of its place was still unknown."""
        return InputError(self.message, self.file or file, self.line or line)


class InputWarning(UserWarning):
    """Input that was accepted, but may not mean what its author thinks."""


class CertificateError(Exception):
    """A result failed its independent check: our fault, and nothing may be printed."""


def unknown(what: str, name: str, choices: Iterable[str]) -> InputError:
    """The error for a misspelt name, with the nearest choice or else all of them."""
    known = list(choices)
    close = get_close_matches(name.lower(), known, n=1)
    if close:
        return InputError(f"unknown {what} {name!r}, did you mean {close[0]!r}?")
    return InputError(f"unknown {what} {name!r}; choose among: {', '.join(known) or '(none)'}")
