"""What a reader could not know for sure: a guess is recorded, and real doubt is an error."""

from .._base.advice import Message
from .._base.errors import AdvisingError, DataWarning, cited, warn


class FileError(AdvisingError):
    """A file that cannot be read as what it was taken for."""


class DoubtError(FileError):
    """A file that can be read in more than one way."""


def damaged(what: str, complaint: object, verdict: str = "damaged") -> FileError:
    return FileError(f"the {what} is {verdict} ({cited(complaint)}); copy or save it again")


class Guesses:
    """They are told once the file is read, so that a reading that came to nothing is silent."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.warnings: list[str | Message] = []

    def note(self, text: str) -> None:
        """A guess that cannot change the tree. The command lists it in its account of the file."""
        self.notes.append(text)

    def warn(self, message: str | Message) -> None:
        """A guess that could."""
        self.warnings.append(message)

    def add(self, other: "Guesses") -> None:
        self.notes += other.notes
        self.warnings += other.warnings

    def tell(self) -> None:
        for message in self.warnings:
            warn(message, DataWarning)
