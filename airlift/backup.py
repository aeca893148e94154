"""A data folder's history, users and operators' settings in one zip file, and back again."""

import itertools
import os
import shutil
import tempfile
import time
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict

from airlift.runtime import checkpoints
from airlift.runtime.checkpoints import StoredCheckpoint
from airlift.runtime.fallback import without_resume
from airlift.runtime.folder import DEMO_MARK, claimed
from airlift.runtime.starts import release
from controller.alarms.manager import LONGEST_SHELVING
from controller.records.phrases import phrase
from controller.records.scan import Event
from drivers.files import read_bounded
from drivers.history.columns import to_stamp
from drivers.history.database import DamagedHistory, create_or_open, explained, opened
from drivers.history.writing import write_events
from hmi.access import storage
from hmi.access.accounts import Accounts
from model.errors import AirliftError

VERSION = 1
MANIFEST, HISTORY, USERS = "airlift-backup.json", "history.sqlite", "users.json"
_MOST_BYTES = {MANIFEST: checkpoints.MOST_BYTES, USERS: storage.MOST_BYTES}
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, RuntimeError)


class _ForATime(BaseModel):
    until: float  # Unix time
    reason: str


class Settings(BaseModel):
    """All that a backup takes from a checkpoint. It holds no mode, trip or output."""

    model_config = ConfigDict(allow_inf_nan=False)

    site: str
    outputs: list[str]
    setpoints: dict[str, float]
    units: dict[str, str]  # of the setpoints that are not in SI
    shelves: dict[str, _ForATime]
    bypasses: dict[str, _ForATime]
    out_of_service: dict[str, str]  # with the reason
    optimiser: bool | None
    held_off: list[str] = []  # the outputs of machines in Off
    counters: dict[str, tuple[float, int]] = {}  # run time and starts, by key of a machine's record
    volume: float | None = None

    def lines(self, now: float) -> Iterator[str]:
        for name, value in self.setpoints.items():
            yield f"setpoint {name} = {value:g} {self.units.get(name, '(SI)')}".rstrip()
        yield from (f"{alarm} is out of service" for alarm in self.out_of_service)
        for what, standing in (("shelved", self.shelves), ("bypassed", self.bypasses)):
            yield from (f"{name} is {what}" for name, each in standing.items() if each.until > now)
        yield from (f"the machine on {output} is in Off" for output in self.held_off)
        if self.optimiser is False:
            yield "the optimiser is off"


class _Manifest(BaseModel):
    version: int = VERSION
    release: str
    made: datetime
    simulated: bool
    settings: Settings | None


def make_backup(folder: Path, target: Path) -> list[str]:
    """Returns what to tell the user. It takes no lock, so the controller may be running."""
    files = [name for name in (HISTORY, USERS) if (folder / name).is_file()]
    if not files and not (folder / checkpoints.FILE_NAME).is_file():
        raise AirliftError(f"{folder} is not a data folder: it has no history and no users.")
    if target.exists() and not _is_backup(target):
        raise AirliftError(f"{target} exists, and is not an earlier backup: name another file.")
    if not target.parent.is_dir():
        raise AirliftError(f"There is no folder {target.parent}.")
    saved = _checkpoint_in(folder)
    settings = saved and _settings_of(saved)
    users = Accounts(folder).read()
    manifest = _Manifest(
        release=release(),
        made=datetime.now(UTC),
        simulated=(folder / DEMO_MARK).exists(),
        settings=settings or None,
    )
    with _workspace(target.parent) as work:
        (draft := work / "backup").touch(0o600)  # it holds the hashes of passwords
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr(MANIFEST, manifest.model_dump_json(indent=2))
            if USERS in files:
                archive.writestr(USERS, (folder / USERS).read_bytes())
            if HISTORY in files:
                with opened(folder / HISTORY) as connection:
                    connection.execute("VACUUM INTO ?", (str(work / HISTORY),))
                archive.write(work / HISTORY, HISTORY)
        _put_in_place(draft, target)
    held = ["the history"] * (HISTORY in files) + [f"{len(users)} user{'s' * (len(users) != 1)}"]
    lines = [f"Wrote {target}, with {' and '.join(held)}."]
    if settings:
        return [*lines, f"It holds the operators' settings of '{settings.site}'."]
    return [*lines, "It holds no operators' settings: the folder has no usable checkpoint."]


def restore_backup(source: Path, folder: Path) -> list[str]:
    """Returns what to tell the user. Nothing changes until all of the backup has been read."""
    with _unpacking(source) as archive:
        manifest = _manifest_of(archive, source)
        with claimed(folder), _workspace(folder) as work:
            for name in {HISTORY, USERS} & set(archive.namelist()):
                _unpack(archive, name, work)
            users = Accounts(work).read()
            now, settings = time.time(), manifest.settings
            told = list(settings.lines(now)) if settings else []
            made = f"{manifest.made.astimezone(UTC):%Y-%m-%d %H:%M} UTC"
            if (work / HISTORY).exists():
                _check_and_journal(work / HISTORY, now, [made, *told])
            if manifest.simulated:
                (work / DEMO_MARK).touch()
            elif checkpoint := _merged(_checkpoint_in(folder), settings, now):
                (work / checkpoints.FILE_NAME).write_text(checkpoints.encode(checkpoint))
            kept = _swap(folder, work)
    lines = [f"Restored the backup of {made} to {folder}."]
    lines += [f"Users: {', '.join(sorted(users))}."] * bool(users)
    lines += ["The operators' settings are now those of the backup:"] * bool(told)
    lines += [f"  {line}" for line in told]
    lines.append("No mode was restored. The plant is taken as it is found, and nothing starts.")
    return lines + [f"What was there is kept in {kept}."] * bool(kept)


def _checkpoint_in(folder: Path) -> StoredCheckpoint | None:
    try:
        path = folder / checkpoints.FILE_NAME
        return checkpoints.decode(read_bounded(path, checkpoints.MOST_BYTES))
    except (FileNotFoundError, AirliftError):
        return None


def _settings_of(saved: StoredCheckpoint) -> Settings | None:
    state, origin = saved.controller, saved.clock - saved.time
    try:
        alarms = state["alarms"]
        return Settings(
            site=saved.site,
            outputs=list(state["outputs"]),
            setpoints=state["setpoints"],
            units=state.get("units", {}),
            shelves={
                name: _ForATime(until=each["until"] + origin, reason=each["reason"])
                for name, each in alarms["shelves"].items()
            },
            bypasses={
                name: _ForATime(until=saved.clock + left, reason=reason)
                for name, (left, reason) in state.get("bypasses", {}).items()
            },
            out_of_service=alarms.get("out_of_service", {}),
            optimiser=state["parts"].get("optimiser", {}).get("enabled"),
            held_off=state.get("held_off", []),
            counters={
                key: (record["run_time"], record["starts"])
                for key, record in state["parts"].items()
                if key.startswith("machine:")
            },
            volume=state["parts"].get("pumped_volume"),
        )
    except (LookupError, TypeError, ValueError, AttributeError):
        return None


def _merged(
    present: StoredCheckpoint | None, settings: Settings | None, now: float
) -> StoredCheckpoint | None:
    """The folder's own trips, verdicts and estimates stay. Only the settings are the backup's."""
    if settings is None:
        return present and present._replace(controller=without_resume(present.controller))
    if present is None or present.site != settings.site or _settings_of(present) is None:
        present = StoredCheckpoint(settings.site, now, 0.0, _at_rest(settings.outputs))
    state = without_resume(present.controller)
    shelves = {
        name: {"until": shelf.until - present.clock + present.time, "reason": shelf.reason}
        for name, shelf in settings.shelves.items()
        if shelf.until > now
    }
    state["alarms"] = state["alarms"] | {
        "shelves": shelves,
        "out_of_service": settings.out_of_service,
    }
    state["bypasses"] = {
        name: [min(max(bypass.until - present.clock, 0.0), LONGEST_SHELVING), bypass.reason]
        for name, bypass in settings.bypasses.items()
        if bypass.until > now
    }
    if settings.optimiser is not None:
        switch = state["parts"].get("optimiser", {}) | {"enabled": settings.optimiser}
        state["parts"] = state["parts"] | {"optimiser": switch}
    # Counters only go up, so the folder's own are newer than the backup's.
    counted: dict[str, Any] = {
        key: {"run_time": run_time, "starts": starts}
        for key, (run_time, starts) in settings.counters.items()
    }
    counted |= {} if settings.volume is None else {"pumped_volume": settings.volume}
    # A machine that was put in Off since then may be under repair.
    held_off = sorted({*settings.held_off, *state.get("held_off", [])})
    state |= {"parts": counted | state["parts"], "held_off": held_off}
    state |= {"setpoints": settings.setpoints, "units": settings.units}
    return present._replace(controller=state)


def _at_rest(outputs: list[str]) -> dict[str, Any]:
    """The least checkpoint that every release accepts."""
    return {
        **{"version": 1, "time": 0.0, "mode": "stopped", "step": None, "step_elapsed": 0.0},
        **{"circulating": False, "trip": None, "fired": [], "manual": {}, "parts": {}},
        "outputs": dict.fromkeys(["air_valve"] if "air_valve" in outputs else outputs, 0.0),
        "alarms": {"version": 1, "time": 0.0, "raised": {}},
    }


def _is_backup(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return MANIFEST in archive.namelist()
    except (OSError, *_ZIP_ERRORS):
        return False


@contextmanager
def _unpacking(source: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(source) as archive:
            yield archive
    except (*_ZIP_ERRORS, DamagedHistory):
        raise AirliftError(f"{source} is damaged, or is not a backup. Nothing changed.") from None


def _manifest_of(archive: zipfile.ZipFile, source: Path) -> _Manifest:
    class Versioned(BaseModel):
        version: int

    for name, most in _MOST_BYTES.items():
        if name in archive.namelist() and archive.getinfo(name).file_size > most:
            raise ValueError(name)
    with archive.open(MANIFEST) as file:
        text = file.read(_MOST_BYTES[MANIFEST])
    if Versioned.model_validate_json(text).version > VERSION:
        raise AirliftError(f"A later release made {source}: upgrade Airlift to restore it.")
    return _Manifest.model_validate_json(text)


def _unpack(archive: zipfile.ZipFile, name: str, work: Path) -> None:
    size = archive.getinfo(name).file_size  # no more than this is ever read
    if size > shutil.disk_usage(work).free:
        raise AirliftError(f"{work.parent} needs {size / 1e6:,.0f} MB free. Nothing changed.")
    (work / name).touch(0o600 if name == USERS else 0o666)
    with archive.open(name) as packed, (work / name).open("wb") as file:
        shutil.copyfileobj(packed, file)


def _check_and_journal(path: Path, now: float, lines: list[str]) -> None:
    restored = [Event("system", "restore", phrase("A backup was restored"), new=n) for n in lines]
    with explained(path), closing(create_or_open(path)) as connection, connection:
        if connection.execute("PRAGMA quick_check").fetchone() != ("ok",):
            raise DamagedHistory(str(path))
        write_events(connection, [(to_stamp(now), event) for event in restored])


def _swap(folder: Path, work: Path) -> Path | None:
    """Moves the new files in. Returns the folder with those that they replace, if any."""
    new = [path.name for path in work.iterdir()]
    going = {*new, checkpoints.FILE_NAME, DEMO_MARK}
    going |= {f"{HISTORY}-wal", f"{HISTORY}-shm"} if HISTORY in new else set()
    going |= {"sessions.json"} if USERS in new else set()
    kept = None
    if old := [name for name in sorted(going) if (folder / name).exists()]:
        stem = f"before-restore-{datetime.now(UTC):%Y%m%dT%H%M%S}"
        names = (folder / (f"{stem}-{n}" if n else stem) for n in itertools.count())
        (kept := next(name for name in names if not name.exists())).mkdir()
        for name in old:
            (folder / name).rename(kept / name)
    for name in new:
        _put_in_place(work / name, folder / name)
    if os.name == "posix" and os.geteuid() == 0:  # under sudo, they must stay the service's
        owner = folder.stat()
        for name in (*new, "controller.lock"):
            if (folder / name).exists():
                os.chown(folder / name, owner.st_uid, owner.st_gid)
    return kept


def _put_in_place(draft: Path, path: Path) -> None:
    with draft.open("rb+") as file:
        os.fsync(file.fileno())
    draft.replace(path)


@contextmanager
def _workspace(parent: Path) -> Iterator[Path]:
    """On the same disk as the result, so that the last step is a rename."""
    with tempfile.TemporaryDirectory(prefix=".airlift-", dir=parent) as name:
        yield Path(name)
