"""Picking up after a killed run: its lock, its temporary files, and the results that it never recorded."""

import fcntl
import os
import shutil
import socket
import sys
from pathlib import Path

from carshare.io.files import PARTIAL
from carshare.study.jobs import receipt
from carshare.study.layout import Layout, slug

STATE = Path(".snakemake")


def claim(layout: Layout) -> bool:
    """Tell whether no other run of the study is alive, and if so lift the lock that a dead one left.

    Every run holds a shared lock on one file until its process ends, however it ends. Some network file
    systems do not share such locks between hosts, so the file names the host, and another's lock stays.
    """
    try:
        (STATE / "runs").mkdir(parents=True, exist_ok=True)
        owner = STATE / "runs" / slug(layout.root.name)
        held = os.open(owner, os.O_RDWR | os.O_CREAT, 0o666)
        try:
            fcntl.flock(held, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return _lift_lock(layout, owner)
        finally:
            fcntl.flock(held, fcntl.LOCK_SH)
    except OSError:  # Snakemake's lock stays, and its message names --unlock.
        return False


def _lift_lock(layout: Layout, owner: Path) -> bool:
    ours = os.fsencode(f"{layout.root}/")
    locks = [lock for lock in STATE.glob("locks/*.lock") if ours in lock.read_bytes()]
    host, last_host = socket.gethostname(), owner.read_text(encoding="utf-8")
    if locks and last_host != host:
        print(
            f"{layout.root} is locked by a run on {last_host or 'another host'}. If that run has ended, "
            "remove its lock with `carshare run --unlock`.",
            file=sys.stderr,
        )
        return False
    for lock in locks:
        lock.unlink()
    if last_host != host:
        owner.write_text(host, encoding="utf-8")
    return True


def remove_leftovers(layout: Layout) -> None:
    """Remove the temporary files and folders of jobs that were killed."""
    for path in list(layout.root.rglob(f"{PARTIAL}*")):
        if path.is_dir():
            shutil.rmtree(path, ignore_errors=True)
        else:
            path.unlink(missing_ok=True)


def log_ending(log: str) -> bytes | None:
    """Return the last bytes of a job's log, or None if there is no log."""
    try:
        with Path(log).open("rb") as file:
            file.seek(max(0, file.seek(0, os.SEEK_END) - 100))
            return file.read()
    except FileNotFoundError:
        return None


def vouches_for(ending: bytes, description: str) -> bool:
    """Tell whether a log with this ending is that of the job described, and the job finished."""
    return ending.rstrip().endswith(receipt(description).encode())
