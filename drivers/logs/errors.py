from model.errors import AirliftError


class LogError(AirliftError):
    """A log that cannot be read without guessing."""

    def __init__(self, cause: str, advice: str = "", line: int | None = None) -> None:
        super().__init__(cause, advice, line)
        self.cause, self.advice, self.line = cause, advice, line
        self.file = "The log"

    def __str__(self) -> str:
        place = f"{self.file}, line {self.line}" if self.line else self.file
        return f"{place}: {self.cause}. {self.advice}".rstrip()


class UnclosedQuote(LogError):
    """Rows of a text file that would vanish into one cell."""
