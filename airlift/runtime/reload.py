"""Reloading the site file, and journalling what has changed in it."""

import hashlib
import json
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

from airlift.runtime.compiling import build_controller
from airlift.runtime.scan import Scanner
from airlift.runtime.workers import Worker
from controller import CommandRefused, Site, SiteError
from controller.records.phrases import phrase
from controller.records.snapshot import Snapshot
from controller.site.changes import Settings, changes_between, needing_restart, settings_of
from controller.site.loading import inspect_site
from controller.site.needs import missing_for_control
from hmi.backend import ReloadPreview
from model.errors import AirliftError


class SiteFile(NamedTuple):
    path: Path
    site: Site
    settings: Settings
    warnings: list[str]


def load_controllable(path: Path) -> SiteFile:
    found = inspect_site(path)
    if found.site is None:
        raise SiteError(str(path), [each for each in found.problems if not each.warning])
    if missing := missing_for_control(found.site):
        raise AirliftError(
            f"{path} serves for calculations only: control needs {', '.join(missing)}."
        )
    warnings = [each.describe(str(path)) for each in found.problems]
    return SiteFile(path, found.site, settings_of(found.text), warnings)


_MOST_KEYS_NAMED = 10
_UNUSABLE = phrase("The site file cannot be used.")


class Reloader:
    def __init__(self, scanner: Scanner, file: SiteFile, pool: Executor) -> None:
        self.file = file
        self.loaded = scanner.clock  # changes with the controller, so that pages describe it anew
        self.listeners: list[Callable[[SiteFile], None]] = []  # called after each reload
        self._scanner, self._pool = scanner, pool
        self._busy = False

    async def preview(self) -> ReloadPreview:
        """What `reload` would change, and why it would refuse. Raises for a bad file."""
        with self._alone():
            file = await self._read()
        changes = changes_between(self.file.settings, file.settings)
        refusal = self._refusal(file)
        return ReloadPreview(
            changes=[change._asdict() for change in changes],
            warnings=file.warnings,
            digest=_digest(file),
            refusal={"error": str(refusal), "reason": refusal.reason} if refusal else None,
        )

    async def reload(self, user: str, digest: str | None) -> None:
        """With the `digest` of a preview, it applies that version of the file and no other."""

        def check(after: Snapshot) -> None:
            if refusal := self._refusal(file):  # the plant has run on during the build
                raise refusal
            if after["trip"] or after["mode"] != self._scanner.snapshot["mode"]:
                cause = after["trip"]["title"] if after["trip"] else after["mode"]
                reason = phrase("With this file the plant would trip, or change its mode.")
                raise CommandRefused(reason, f"{cause}.")

        with self._alone():
            file = await self._read()
            if digest not in (None, _digest(file)):
                raise CommandRefused(phrase("The site file has changed since the preview."))
            if refusal := self._refusal(file):
                raise refusal
            if not (changes := changes_between(self.file.settings, file.settings)):
                return
            await self._rebuild(file.site, check, _UNUSABLE)
        self.file = file
        self._scanner.journal.changes(changes, user)
        for listener in self.listeners:
            with self._scanner.journal.containing("reload"):
                listener(file)

    async def restart_control(self) -> None:
        """After the control logic has failed."""
        with self._alone():
            await self._rebuild(self.file.site, lambda _: None, phrase("The error is still there."))

    async def _rebuild(self, site: Site, check: Callable[[Snapshot], None], failure: str) -> None:
        try:
            await self._scanner.swap(await build_controller(site, self._pool), check)
        except CommandRefused:
            raise
        except Exception as error:
            detail = str(error) if isinstance(error, AirliftError) else f"{error!r}."
            raise CommandRefused(failure, detail) from None
        self.loaded = self._scanner.pace.now()

    async def _read(self) -> SiteFile:
        with closing(Worker("site file", 1, self._scanner.lull)) as reader:
            try:
                return await reader.run(lambda: load_controllable(self.file.path))
            except AirliftError as error:
                raise CommandRefused(_UNUSABLE, str(error)) from None

    @contextmanager
    def _alone(self) -> Iterator[None]:
        if self._busy:
            raise CommandRefused(phrase("A reload is under way. Try again in a moment."))
        self._busy = True
        try:
            yield
        finally:
            self._busy = False

    def _refusal(self, file: SiteFile) -> CommandRefused | None:
        changes, now = changes_between(self.file.settings, file.settings), self._scanner.snapshot
        if keys := needing_restart(self.file.site, file.site, changes):
            named = ", ".join(keys[:_MOST_KEYS_NAMED]) + ", ..." * (len(keys) > _MOST_KEYS_NAMED)
            reason = phrase("A change of wiring, of a connection or of a store needs a restart.")
            return CommandRefused(reason, named)
        if now["trip"]:
            return CommandRefused(phrase("The plant has tripped: reset it first."))
        if now["sequence"]:
            return CommandRefused(phrase("A sequence is under way. Reload when it has ended."))
        if now["plan"]["limit_id"] == "runback" or now.get("runback"):
            return CommandRefused(phrase("A runback is under way. Reload when it has ended."))
        return None


def _digest(file: SiteFile) -> str:
    return hashlib.sha256(json.dumps(file.settings, sort_keys=True).encode()).hexdigest()[:16]
