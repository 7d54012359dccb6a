"""Jobs in SQLite.

A job's finished chunks are kept as their running sums, in `checkpoint`, so its size does not grow with its
frames. The rollback journal is used, not WAL, so that jobs stay readable on a full or read-only disk.
"""

import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple, get_args

import orjson

from laura_service.errors import Fault, Refusal, refuse
from laura_service.limits import WAITING_JOBS
from laura_service.sweeps.replies import JobStatus

SCHEMA_VERSION = 1
_SCHEMA = """
CREATE TABLE jobs (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    status TEXT NOT NULL,
    progress REAL NOT NULL DEFAULT 0,
    created_at TEXT NOT NULL,
    schemes TEXT NOT NULL,
    num_points INTEGER NOT NULL,
    error TEXT,
    settings TEXT NOT NULL,
    checkpoint TEXT,
    result TEXT
)
"""
_JOB = "id, status, progress, created_at, schemes, num_points, error"
_ACTIVE = "status IN ('queued', 'running')"


class Contents(NamedTuple):
    """A job's request as JSON, and how far it has come: a checkpoint, or else the final result."""

    settings: str
    checkpoint: dict[str, Any] | None
    result: dict[str, Any] | None


class StorageError(Refusal):
    """The jobs cannot be read or written for now."""

    def __init__(self, message: str) -> None:
        super().__init__(503, [Fault(loc=[], msg=message, type="storage_unavailable")])


def disk_failure(error: OSError | sqlite3.Error) -> StorageError:
    """The error for a disk that is full, read-only or damaged."""
    return StorageError(
        f"Jobs cannot be stored: {getattr(error, 'strerror', None) or error}. Free some space in "
        "LAURA_DATA_DIR, or point it at a writable folder. Decisions and /evaluate are not affected."
    )


def _text(value: object) -> str:
    return orjson.dumps(value).decode()


def _job(row: sqlite3.Row) -> dict[str, Any]:
    return {**row, "schemes": orjson.loads(row["schemes"])}


class JobStore:
    """Safe to share among threads and processes. Nothing is created before the first job."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._path = folder, folder / "jobs.sqlite3"

    @contextmanager
    def _transaction(self, *, write: bool = False, create: bool = False) -> Iterator[sqlite3.Connection]:
        """Without a database yet, an empty one in memory stands in, unless this is to create it."""
        try:
            if create:
                self.folder.mkdir(parents=True, exist_ok=True)
            target = self._path if create or (self._path.exists() and self._path.stat().st_size) else ":memory:"
            with closing(sqlite3.connect(target, timeout=10, isolation_level=None)) as database, database:
                database.row_factory = sqlite3.Row
                database.execute("BEGIN IMMEDIATE" if write or create else "BEGIN")
                self._check_schema(database)
                yield database
        except (sqlite3.Error, OSError) as error:
            raise disk_failure(error) from error

    def _check_schema(self, database: sqlite3.Connection) -> None:
        [found] = database.execute("PRAGMA user_version").fetchone()
        if found == 0:
            database.execute(_SCHEMA)
            database.execute("CREATE INDEX jobs_by_status ON jobs (status)")
            database.execute(f"PRAGMA user_version = {SCHEMA_VERSION}")
        elif found != SCHEMA_VERSION:
            raise StorageError(
                f"LAURA_DATA_DIR holds jobs in format {found}, and this version reads {SCHEMA_VERSION}. "
                "Upgrade LAURA, or use another folder. The jobs are untouched.",
            )

    def add(self, settings: dict[str, Any], num_points: int) -> dict[str, Any]:
        """Queue a job. It is on the disk when this returns."""
        job_id, now = secrets.token_hex(8), datetime.now(UTC).isoformat(timespec="seconds")
        with self._transaction(create=True) as database:
            if database.execute(f"SELECT count(*) FROM jobs WHERE {_ACTIVE}").fetchone()[0] >= WAITING_JOBS:
                raise refuse(429, "queue_full", f"{WAITING_JOBS} jobs are waiting. Try later, or cancel some.")
            database.execute(
                "INSERT INTO jobs (id, status, created_at, schemes, num_points, settings) "
                "VALUES (?, 'queued', ?, ?, ?, ?)",
                (job_id, now, _text(settings["schemes"]), num_points, _text(settings)),
            )
            return _job(self._row(database, _JOB, job_id))

    def _row(self, database: sqlite3.Connection, columns: str, job_id: str) -> sqlite3.Row:
        row: sqlite3.Row | None = database.execute(f"SELECT {columns} FROM jobs WHERE id = ?", (job_id,)).fetchone()
        if row is None:
            raise refuse(404, "not_found", "No job has this id. GET /evaluations lists them.", ("path", "id"))
        return row

    def job(self, job_id: str) -> dict[str, Any]:
        """A `Job`, as JSON values."""
        with self._transaction() as database:
            return _job(self._row(database, _JOB, job_id))

    def jobs(self, limit: int, offset: int) -> list[dict[str, Any]]:
        """Jobs, newest first."""
        with self._transaction() as database:
            query = f"SELECT {_JOB} FROM jobs ORDER BY number DESC LIMIT ? OFFSET ?"
            return [_job(row) for row in database.execute(query, (limit, offset))]

    def contents(self, job_id: str) -> Contents:
        """What a job holds."""
        with self._transaction() as database:
            settings, *states = self._row(database, "settings, checkpoint, result", job_id)
        return Contents(settings, *(state and orjson.loads(state) for state in states))

    def counts(self) -> dict[str, int]:
        """How many jobs have each status."""
        with self._transaction() as database:
            found = database.execute("SELECT status, count(*) FROM jobs GROUP BY status").fetchall()
        return dict.fromkeys(get_args(JobStatus), 0) | dict(found)

    def cancel_or_remove(self, job_id: str, *, keep: bool) -> dict[str, Any] | None:
        """Cancel a job, or remove one that has ended unless `keep` is set. Returns the job if it is still there."""
        with self._transaction(write=True) as database:
            cancel = f"UPDATE jobs SET status = 'cancelled' WHERE id = ? AND {_ACTIVE}"
            cancelled = database.execute(cancel, (job_id,)).rowcount
            job = _job(self._row(database, _JOB, job_id))
            if cancelled or keep:
                return job
            database.execute("DELETE FROM jobs WHERE id = ?", (job_id,))
            return None

    def oldest_active(self) -> str | None:
        """The id of the job whose turn it is."""
        with self._transaction() as database:
            row = database.execute(f"SELECT id FROM jobs WHERE {_ACTIVE} ORDER BY number LIMIT 1").fetchone()
            return row[0] if row else None

    def _update(self, job_id: str, **columns: str | float | None) -> bool:
        assignments = ", ".join(f"{name} = :{name}" for name in columns)
        with self._transaction(write=True) as database:
            query = f"UPDATE jobs SET {assignments} WHERE id = :id AND {_ACTIVE}"
            return database.execute(query, {**columns, "id": job_id}).rowcount > 0

    def save(self, job_id: str, progress: float, checkpoint: dict[str, Any]) -> bool:
        """Mark a job as running and keep its state. False if it was cancelled meanwhile."""
        return self._update(job_id, status="running", progress=progress, checkpoint=_text(checkpoint))

    def finish(self, job_id: str, result: dict[str, Any]) -> None:
        """Replace a job's checkpoint by its result."""
        self._update(job_id, status="done", progress=1.0, checkpoint=None, result=_text(result))

    def fail(self, job_id: str, error: str) -> None:
        """End a job, keeping its results so far."""
        self._update(job_id, status="failed", error=error)
