"""One job, on whichever machine. It may run twice, even at once: each attempt renames a whole result to one name."""

import contextlib
import shlex
from typing import BinaryIO

from tapirform.atomic import Outputs
from tapirform.bridge.store import file_hash
from tapirform.errors import CheckFailed, TapirError
from tapirform.form_command import form_environment
from tapirform.jobs import process
from tapirform.jobs.records import Job, Run
from tapirform.jobs.results import write_index
from tapirform.jobs.transcript import Transcript


def execute(run: Run, job: Job) -> str:
    """The cause of the job's failure, or nothing if it is done."""
    try:
        run.log(job).unlink(missing_ok=True)  # an earlier attempt may still be writing to it
        with open(run.log(job), "ab") as log:
            try:
                _attempt(run, job, log)
            except TapirError as error:
                with contextlib.suppress(OSError):
                    log.write(f"tapirform: error: {error}\n".encode(errors="replace"))
                return str(error)
    except OSError as error:
        return f"cannot write the log: {error.strerror}; check the free space, and that workers share this folder"
    return ""


def _command(run: Run, job: Job) -> list[str]:
    variables = {"TAPIRJOBCONFIG": run.config, "TAPIRFIRST": job.first, "TAPIRLAST": job.last}
    definitions = [word for name, value in variables.items() for word in ("-D", f"{name}={value}")]
    # -M puts the process number into the names of temporary files, for users who choose their folder with -t.
    return [*run.form, "-M", *definitions, run.script]


def _attempt(run: Run, job: Job, log: BinaryIO) -> None:
    command = _command(run, job)
    log.write(f"tapirform: {job}: {shlex.join(command)}\n".encode(errors="replace"))
    log.flush()
    _check_sources(run)
    with Outputs() as outputs, outputs.open(run.result(job)) as file, contextlib.ExitStack() as stack:
        try:
            form = stack.enter_context(process.started(run, command, form_environment() | dict(run.environment), log))
        except OSError as error:
            raise CheckFailed(f"cannot start FORM: {error}", "check TAPIRFORM_FORM and FORMTMP") from None
        assert form.stdout
        transcript = Transcript(job, run.plan, log, file)
        transcript.read(form.stdout)
        if status := form.wait():
            raise CheckFailed(f"FORM ended with status {status}" if status > 0 else f"signal {-status} ended FORM")
        _check_sources(run)
        write_index(file, run.result(job), transcript.result())


def _check_sources(run: Run) -> None:
    """Else the result of an edited script would be filed under the hash of the old one."""
    for path, digest in run.sources:
        with contextlib.suppress(OSError):
            if file_hash(run.working_folder / path) == digest:
                continue
        raise CheckFailed(f"{path} has changed since the run began", "run again")
