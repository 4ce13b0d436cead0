"""Dask workers from Slurm or HTCondor. Queues and resources come from Dask's own configuration."""

import contextlib
import shlex
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from tapirform.errors import CheckFailed, Location, TapirError

SUBMIT = {"slurm": "sbatch", "htcondor": "condor_submit"}
_REQUIRED = {"slurm": ["memory"], "htcondor": ["memory", "disk"]}


def _setting(system: str, key: str) -> Any:
    import dask
    import dask_jobqueue  # noqa: F401 (it adds its defaults to the configuration)

    return dask.config.get(f"jobqueue.{system}.{key}", None)


def check(system: str) -> None:
    if not shutil.which(SUBMIT[system]):
        raise TapirError(f"{SUBMIT[system]} was not found", "run this on a machine that can submit jobs")
    for key in _REQUIRED[system]:
        if not _setting(system, key):
            cure = f"set jobqueue.{system}.{key} in ~/.config/dask/jobqueue.yaml, as 4GB for instance"
            raise TapirError(f"Dask does not know how much {key} a worker needs", cure)


def _quoting(job_class: Any, system: str) -> Any:
    """dask-jobqueue puts paths into its shell command as they are."""

    class Quoting(job_class):  # type: ignore[misc]
        def __init__(self, *arguments: Any, security: Any, **options: Any) -> None:
            files = security.get_tls_config_for_role("worker")
            flags = [f"--tls-{key.replace('_', '-')}={files[key]}" for key in ("ca_file", "cert", "key")]
            extra = [*(_setting(system, "worker-extra-args") or ()), *map(shlex.quote, flags)]
            python = _setting(system, "python") or shlex.quote(sys.executable)
            super().__init__(*arguments, python=python, worker_extra_args=extra, **options)

    return Quoting


@contextlib.contextmanager
def opened(system: str, folder: Path) -> Iterator[Any]:
    """A scheduler in this process, with no workers yet. Leaving the block cancels their batch jobs."""
    from dask_jobqueue import HTCondorCluster, SLURMCluster

    if any(sign in str(folder) for sign in "$\n"):
        cure = "choose another folder with -o"
        raise TapirError("a batch system would misread the $ or line break in this path", cure, Location(str(folder)))
    kind = SLURMCluster if system == "slurm" else HTCondorCluster
    try:
        pool = kind(
            job_cls=_quoting(kind.job_cls, system),
            cores=_setting(system, "cores") or 1,
            processes=1,  # a thread for each core tends a FORM process
            # Whoever can reach a scheduler can run code as its user, so it gets keys that only this user can read.
            security=True,
            shared_temp_directory=str(folder),
            scheduler_options={"dashboard_address": None, **(_setting(system, "scheduler-options") or {})},
        )
    except (ValueError, TypeError, RuntimeError) as error:
        raise TapirError(f"Dask cannot start: {error}", f"check jobqueue.{system} in its configuration") from None
    with pool:
        yield pool


def keep_workers(pool: Any, count: int) -> None:
    """Submit batch jobs up to this number, also in place of those that were killed or ran out of time."""

    async def submit() -> None:
        pool.scale(jobs=count)
        await pool  # else a refusal would only be logged, and the run would wait for ever

    try:
        pool.sync(submit)
    except (RuntimeError, ValueError, OSError) as error:
        cause = " ".join(str(error).rpartition("stderr:")[2].split())
        raise CheckFailed(f"the batch system refused a worker: {cause}", "check Dask's jobqueue settings") from None
