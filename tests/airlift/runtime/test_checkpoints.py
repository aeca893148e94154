import json
import zlib
from contextlib import closing

import pytest

from airlift.runtime.checkpoints import CheckpointFile, StoredCheckpoint

SAVED = StoredCheckpoint("Rig", 1.7e9, 12.5, {"target": 7.78, "cells": [0.1, 0.2]})


def save(folder, checkpoint=SAVED):
    with closing(CheckpointFile(folder)) as checkpoints:
        checkpoints.save(checkpoint)
    return checkpoints


def test_a_first_start_has_none_and_a_second_finds_it(tmp_path):
    checkpoints = CheckpointFile(tmp_path)
    assert checkpoints.load("Rig") is None
    save(tmp_path)
    assert checkpoints.load("Rig") == SAVED
    assert checkpoints.status.text is None


@pytest.mark.parametrize(
    ("harm", "cause"),
    [
        (lambda text: b"", "damaged"),
        (lambda text: text[:40], "damaged"),
        (lambda text: b"\xff\x00" * 50, "damaged"),
        (lambda text: b"[1]", "damaged"),
        (lambda text: b"[" * 100_000, "damaged"),
        (lambda text: text + b" " * 20_000_000, "larger than"),
        (lambda text: text.replace(b"7.78", b"9.78"), "damaged"),
        (lambda text: text.replace(b'"version": 1', b'"version": 2'), "later release"),
    ],
)
def test_one_that_cannot_be_trusted_is_kept_aside(tmp_path, harm, cause):
    save(tmp_path)
    file = tmp_path / "checkpoint.json"
    file.write_bytes(harmed := harm(file.read_bytes()))
    checkpoints = CheckpointFile(tmp_path)
    assert checkpoints.load("Rig") is None
    (aside,) = tmp_path.iterdir()
    assert aside.read_bytes() == harmed
    assert cause in checkpoints.status.text and aside.name in checkpoints.status.text


def test_another_sites_is_not_used(tmp_path):
    checkpoints = save(tmp_path)
    assert checkpoints.load("Mine") is None
    assert "'Rig'" in checkpoints.status.text


def test_a_save_that_fails_leaves_the_last_one_whole(tmp_path):
    save(tmp_path)
    (tmp_path / "checkpoint.json.new").mkdir()
    checkpoints = save(tmp_path, SAVED._replace(time=99.0))
    assert "cannot be saved" in checkpoints.status.text
    assert checkpoints.load("Rig") == SAVED


def test_after_a_save_that_failed_it_may_be_stale_until_the_next(tmp_path):
    save(tmp_path)
    save(tmp_path, SAVED._replace(controller={"no JSON": object()}))
    assert CheckpointFile(tmp_path).load("Rig") == SAVED._replace(maybe_stale=True)
    save(tmp_path)
    assert CheckpointFile(tmp_path).load("Rig") == SAVED


def test_release_0_2_0_finds_only_the_keys_that_it_knows(tmp_path):
    save(tmp_path, SAVED._replace(heartbeats={"heartbeat": 7}))
    stored = json.loads((tmp_path / "checkpoint.json").read_text())
    assert (stored["version"], list(stored["state"])) == (
        1,
        ["site", "clock", "time", "controller"],
    )
    assert stored["crc32"] == zlib.crc32(json.dumps(stored["state"]).encode())
