"""The job store's use of the disk."""

import sqlite3
import subprocess
import sys
from contextlib import closing, suppress
from pathlib import Path

import pytest

from laura_service.sweeps.jobs.store import JobStore, StorageError
from tests.service.helpers import ROOT, store_from

LARGE = {"schemes": [], "text": "x" * 1_500_000}  # more than the least reserve


def rows(folder):
    with closing(sqlite3.connect(folder / "jobs.sqlite3")) as database:
        return list(database.iterdump()), database.execute("PRAGMA user_version").fetchall()


def fill(path):
    with path.open("ab", buffering=0) as file, suppress(OSError):
        for _ in range(5000):
            file.write(bytes(4096))


def live_on_a_small_disk(folder):
    store, filler = JobStore(folder), folder / "filler"
    done, running, queued, kept = (store.add({"schemes": []}, 1)["id"] for _ in range(4))
    store.finish(done, LARGE)
    for progress in (0.1, 0.2):
        store.save(running, progress, LARGE)
    store.finish(kept, LARGE)

    def is_full():
        fill(filler)
        with pytest.raises(StorageError, match="Free some space"):
            store.add(LARGE | {"text": "x" * 4_000_000}, 1)
        fill(filler)
        return filler.stat().st_size

    for job_id in (queued, running):
        is_full()
        assert store.cancel_or_remove(job_id, keep=True)["status"] == "cancelled"
    assert store.contents(running).checkpoint == LARGE
    for job_id in (done, running):
        before = is_full()
        assert store.cancel_or_remove(job_id, keep=False) is None
        assert is_full() > before + 1_000_000
    assert store.contents(kept).result == LARGE
    store.cancel_or_remove(kept, keep=False)
    assert store.add({"schemes": []}, 1)["status"] == "queued"


def test_on_a_full_disk_jobs_can_be_cancelled_and_removing_them_frees_space(tmp_path):
    # A disk of 16 MiB in memory, which only this one process sees.
    mounting = ["unshare", "--map-root-user", "--mount", "sh", "-c", 'mount -t tmpfs -o size=16m disk "$0" && "$@"']
    if sys.platform != "linux" or subprocess.run([*mounting, tmp_path, "true"]).returncode:
        pytest.skip("needs to mount a disk, in a user namespace or as root")
    subprocess.run(
        [*mounting, tmp_path, sys.executable, "-m", "tests.service.sweeps.test_store", tmp_path], cwd=ROOT, check=True
    )


def test_a_file_of_the_first_release_learns_to_shrink_and_keeps_its_format(tmp_path):
    script = (ROOT / "tests/stored/jobs-format-1.sql").read_text()
    store_from(tmp_path, script + "UPDATE jobs SET result = hex(zeroblob(500000)) WHERE status = 'done'")
    folder = tmp_path / "data"
    store, before = JobStore(folder), rows(folder)
    store.tidy()
    assert rows(folder) == before
    store.cancel_or_remove(store.jobs(10, 0)[-1]["id"], keep=False)
    assert (folder / "jobs.sqlite3").stat().st_size < 100_000 and len(store.jobs(10, 0)) == 3


def test_every_commit_waits_for_the_journals_removal_to_reach_the_disk(tmp_path, monkeypatch):
    levels, usual = [], sqlite3.connect

    class Watched(sqlite3.Connection):
        def close(self):
            levels.append(self.execute("PRAGMA synchronous").fetchone()[0])
            super().close()

    monkeypatch.setattr(sqlite3, "connect", lambda *arguments, **options: usual(*arguments, **options, factory=Watched))
    store = JobStore(tmp_path)
    store.cancel_or_remove(store.add({"schemes": []}, 1)["id"], keep=False)
    assert set(levels) == {3}  # EXTRA


if __name__ == "__main__":
    live_on_a_small_disk(Path(sys.argv[1]))
