"""Reading a site file from disk, and finding all that is wrong with it at once."""

from collections.abc import Iterable
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any

from pydantic import TypeAdapter, ValidationError

from controller.site.consistency import inconsistencies
from controller.site.document import VERSION, Site
from controller.site.explanation import explain
from controller.site.problems import MOST_EXPLAINED, Problem, SiteError, closest
from controller.site.process import LIFT_NEEDS
from controller.site.text import CODE_PAGES, decode_site_file, key_lines, parse_toml
from model.plant import Plant


@dataclass(frozen=True)
class Inspection:
    site: Site | None  # None if any problem is more than a warning
    problems: list[Problem]
    text: str
    draft: Site | None = None  # the valid tables alone, if all of the physical plant's are valid


def load_site(path: str | Path) -> Site:
    """The site that a file describes. Raises SiteError, which names every problem."""
    inspection = inspect_site(path)
    if inspection.site is None:
        raise SiteError(str(path), [each for each in inspection.problems if not each.warning])
    return inspection.site


def inspect_site(path: str | Path) -> Inspection:
    """Errors and warnings. Raises SiteError only for a file that cannot be read as text."""
    text, encoding = decode_site_file(path)
    data, problems = parse_toml(text)
    if problems := problems or _not_for_this_release(data):
        return Inspection(None, problems if problems[0].line else located(problems, text), text)
    context = {"folder": Path(path).parent}
    site: Site | None
    try:
        site = Site.model_validate(data, context=context)
        tables = {name: table for name, table in site if table or name not in LIFT_NEEDS}
        problems = inconsistencies(tables | {"site": site})
    except ValidationError as error:
        site, tables = None, _valid_tables(data, context)
        problems = explain(error, Site) + inconsistencies(tables)
    if encoding in CODE_PAGES:
        cause = f"the file is not in UTF-8, and was read as {CODE_PAGES[encoding]}"
        problems.append(Problem((), cause, "Save it as UTF-8.", warning=True))
    usable = all(problem.warning for problem in problems)
    draft = _draft(tables, problems)
    return Inspection(site if usable else None, located(problems, text), text, draft)


def located(problems: Iterable[Problem], text: str) -> list[Problem]:
    """The problems in the file's order, each with the line of its key, or else of its table."""
    problems = list(dict.fromkeys(problems))
    lines = key_lines(text) if any(problem.key for problem in problems) else {}

    def with_line(problem: Problem) -> Problem:
        outward = (problem.key[:length] for length in range(len(problem.key), 0, -1))
        return problem._replace(line=next((lines[key] for key in outward if key in lines), None))

    return sorted(map(with_line, problems), key=lambda problem: problem.line or 0)


def _not_for_this_release(data: dict[str, Any]) -> list[Problem]:
    version = data.get("version")
    if not data:
        return [Problem((), "the file holds no settings", "Start from `airlift init`.")]
    if isinstance(version, int) and version > VERSION:
        cause = f"this file is version {version}, and this release reads only version {VERSION}"
        return [Problem(("version",), cause, "Upgrade Airlift to use it.")]
    return []


def _draft(tables: dict[str, Any], problems: list[Problem]) -> Site | None:
    physical = {part.name for part in fields(Plant)} & Site.model_fields.keys()
    faulty = {problem.key[0] for problem in problems if problem.key and not problem.warning}
    return None if physical - (tables.keys() - faulty) else Site.model_construct(**tables)


def _valid_tables(data: dict[str, Any], context: dict[str, Path]) -> dict[str, object]:
    known = Site.model_fields
    unknown = [name for name in data if name not in known]
    misspelt = {closest(name, known) for name in unknown[:MOST_EXPLAINED]}
    tables: dict[str, object] = {}
    for name, field in known.items():
        if name in data:
            (alone := copy(field)).validate_default = None  # only a model can do that
            annotation: Any = Annotated[field.annotation, alone]
            with suppress(ValidationError):
                tables[name] = TypeAdapter(annotation).validate_python(data[name], context=context)
        elif not field.is_required() and name not in (*misspelt, *LIFT_NEEDS):
            tables[name] = field.get_default(call_default_factory=True)
    return tables
