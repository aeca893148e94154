"""Sentences that the HMI translates, and the refusal of a command, which carries one."""

from model.errors import AirliftError


def phrase(english: str) -> str:
    """Mark a fixed sentence that operators read. The HMI's catalogues translate it."""
    return english


class CommandRefused(AirliftError):
    """A command that was not carried out. `reason` is a fixed phrase, so it can be translated."""

    def __init__(self, reason: str, detail: str = "") -> None:
        super().__init__(reason, detail)
        self.reason = reason
        self.detail = detail

    def __str__(self) -> str:
        return f"{self.reason} {self.detail}".rstrip()
