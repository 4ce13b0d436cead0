"""FORM processes that cannot outlive the run, however it ends."""

import contextlib
import os
import subprocess
import tempfile
import threading
from collections.abc import Iterator
from typing import IO, BinaryIO

from tapirform.errors import CheckFailed
from tapirform.jobs.records import Run

# A watchdog waits on a pipe from us, which closes even if we are killed. It then ends FORM's whole process group,
# unless we sent word that FORM has ended, and removes FORM's temporary files.
_WATCHDOG = ["/bin/sh", "-c", 'read -r word || kill -s KILL -- "-$1"; rm -rf -- "$2"', "tapirform-watchdog"]
_lock = threading.Lock()
_leashes: dict[IO[bytes], str] = {}  # the pipe to each watchdog, with the token of its run
_stopped: set[str] = set()


def stop(token: str) -> None:
    """End the FORM processes that a run has in this process, and let it start no more."""
    with _lock:
        _stopped.add(token)
        for leash, owner in _leashes.items():
            if owner == token:
                leash.close()


@contextlib.contextmanager
def started(run: Run, command: list[str], env: dict[str, str], log: BinaryIO) -> Iterator["subprocess.Popen[bytes]"]:
    """Leaving the block ends FORM if it still runs."""
    nothing, pipe = subprocess.DEVNULL, subprocess.PIPE
    with _lock, contextlib.ExitStack() as undo:
        if run.token in _stopped:
            raise CheckFailed("the run was interrupted")
        # FORM processes that share a folder can pick the same name for a temporary file.
        parent = run.working_folder / env["FORMTMP"] if env.get("FORMTMP") else None
        scratch = tempfile.mkdtemp(prefix="tapirform-job-", dir=parent)
        undo.callback(os.rmdir, scratch)
        form = subprocess.Popen(
            command,
            cwd=run.working_folder,
            env={**env, "FORMTMP": scratch},
            stdin=nothing,
            stdout=pipe,
            stderr=log,
            start_new_session=True,
        )
        undo.callback(form.kill)
        watchdog = subprocess.Popen(
            [*_WATCHDOG, str(form.pid), scratch],
            bufsize=0,
            stdin=pipe,
            stdout=nothing,
            stderr=nothing,
            start_new_session=True,
        )
        undo.pop_all()
        assert watchdog.stdin
        _leashes[watchdog.stdin] = run.token
    with form, watchdog:
        try:
            yield form
        finally:
            with _lock:
                del _leashes[watchdog.stdin]
                if form.returncode is not None and not watchdog.stdin.closed:
                    with contextlib.suppress(BrokenPipeError):
                        watchdog.stdin.write(b"ended\n")
