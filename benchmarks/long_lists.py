"""Five loops beside four, and two workers beside one."""

import argparse
import re
import tempfile
from pathlib import Path

from common import DATA, TAPIRFORM, measure, table, write_config

from tapirform.bridge.store import file_hash


def rows(five_loops, folder):
    rules = f"propagator_file {DATA}/models/qcd.prop", f"vertex_file {DATA}/models/qcd.vrtx"
    config = write_config(folder / "run.conf", *rules, "mass ft:M1", "topo_remove_particle sigma")
    for flags in (["-m", "-d", "out"], ["-m", "--embed", "--report", "out"]):
        for loops, qlist, jobs in ((4, DATA / "gluon" / "qlist.4.gz", 1), (5, five_loops, 1), (5, five_loops, 2)):
            run = measure(
                [*TAPIRFORM, "-c", config, "-q", qlist, *flags, "-j", jobs], folder, jobs, 3 if loops < 5 else 1
            )
            count = int(re.search(r"([0-9]+) diagrams read", run.output)[1])
            if jobs == 1:
                single, digest = run, file_hash(folder / "out")
            elif file_hash(folder / "out") != digest:
                raise SystemExit("the output depends on -j")
            figures = f"{run.seconds:.1f}", f"{run.megabytes:.0f}", f"{run.seconds / count * 1e6:.0f}"
            yield f"`{' '.join(flags[:-1])} -j {jobs}`", loops, *figures, f"{single.seconds / run.seconds:.2f}"
    check = measure([*TAPIRFORM, "verify", "-c", config, "-q", five_loops, *flags], folder)
    yield "`verify`", 5, f"{check.seconds:.1f}", f"{check.megabytes:.0f}", f"{check.seconds / count * 1e6:.0f}", ""
    print(run.output.splitlines()[-1])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("qlist", type=Path, help="the five-loop gluon list; docs/performance.md says how to make it")
    five_loops = parser.parse_args().qlist.absolute()
    with tempfile.TemporaryDirectory() as folder:
        table(["run", "loops", "seconds", "MB", "µs per diagram", "gain from -j"], rows(five_loops, Path(folder)))


if __name__ == "__main__":
    main()
