"""What a run tells its workers, and what they tell it."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Job:
    """Consecutive diagrams, counted as tapirselect counts them."""

    first: int
    diagrams: tuple[str, ...]

    @property
    def last(self) -> int:
        return self.first + len(self.diagrams) - 1

    @property
    def name(self) -> str:
        return str(self.first) if self.first == self.last else f"{self.first}-{self.last}"

    def __str__(self) -> str:
        return f"job {self.name} ({' to '.join(dict.fromkeys([self.diagrams[0], self.diagrams[-1]]))})"


@dataclass(frozen=True)
class Run:
    """What all jobs share. Workers see the same files under the same paths."""

    token: str  # tells this run's jobs from others on the same worker
    form: tuple[str, ...]  # with the user's flags
    script: str
    config: str
    plan: str  # its name, which is a hash of its inputs
    sources: tuple[tuple[Path, str], ...]  # the script and the files that it reads, with their hashes
    environment: tuple[tuple[str, str], ...]
    working_folder: Path
    folder: Path  # of the results and logs, named after a hash of all that they depend on

    def result(self, job: Job) -> Path:
        return self.folder / f"{job.name}.result"

    def log(self, job: Job) -> Path:
        return self.folder / f"{job.name}.log"


# A job that has ended, with the cause of its failure. That is empty if it is done.
Outcome = tuple[Job, str]
