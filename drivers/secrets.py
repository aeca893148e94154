"""Passwords and tokens, which the site file points to but never holds."""

import os
from pathlib import Path

from controller.site.services import Login
from drivers.files import read_bounded
from model.errors import AirliftError

_MOST_BYTES = 65_536


def read_login(whose: str, login: Login) -> tuple[str, str] | None:
    """The user and the password, if the site file names a user."""
    if login.user is None:
        return None
    what = f"the password of {whose}"
    return login.user, read_secret(what, login.password_env, login.password_file)


def read_secret(what: str, variable: str | None, file: Path | None) -> str:
    """From the file if one is named, else from the environment. Errors never quote it."""
    if file is None:
        if secret := os.environ.get(variable or ""):
            return secret
        raise AirliftError(f"Set the environment variable {variable} to {what}.")
    try:
        secret = read_bounded(file, _MOST_BYTES).decode("utf-8-sig").rstrip("\r\n")
    except OSError as error:
        raise AirliftError(f"Cannot read {what} from {file}: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise AirliftError(f"Cannot read {what} from {file}: it is not UTF-8 text.") from None
    if not secret:
        raise AirliftError(f"Cannot read {what} from {file}: it is empty.")
    return secret
