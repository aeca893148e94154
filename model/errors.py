class AirliftError(Exception):
    """A failure that the user can mend. Its text is a whole sentence that names the cause."""
