"""Reading a site file from disk."""

import tomllib
from pathlib import Path

from pydantic import ValidationError

from controller.site.document import Site
from model.errors import AirliftError


class SiteError(AirliftError, ValueError):
    """A site file that cannot be used."""


def load_site(path: str | Path) -> Site:
    try:
        return Site.model_validate(tomllib.loads(Path(path).read_text(encoding="utf-8-sig")))
    except OSError as error:
        raise SiteError(f"Cannot read the site file {path}: {error.strerror}.") from None
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise SiteError(f"{path} is not valid TOML: {error}.") from None
    except ValidationError as error:
        problems = (f"{'.'.join(map(str, e['loc']))}: {e['msg']}" for e in error.errors())
        raise SiteError(f"{path}: {'; '.join(problems)}.") from None
