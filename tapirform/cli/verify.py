"""`tapirform verify`: check a run's report, stored or made afresh, against the inputs."""

import gc
from collections.abc import Mapping

from tapirform.cli.arguments import config_parser, counted, load_config, tell
from tapirform.cli.progress import bars
from tapirform.errors import CheckFailed

_DESCRIPTION = (
    "Check every map and identity of a run by substitution. With --report, or a `report` key whose file exists, "
    "that report is checked; otherwise the analysis is run first. Nothing is written: other output flags are ignored."
)


def main(argv: list[str]) -> int:
    arguments = config_parser("verify", _DESCRIPTION, outputs=True).parse_args(argv)
    config = load_config(arguments)

    from tapirform.pipeline.verification import verified
    from tapirform.verify import stored_text

    gc.disable()  # as in the main command: the records hold no cycles
    if config.report and (arguments.report or config.report.exists()):
        name = str(config.report)
        verdict = verified(config, stored_text(config.report), name, progress=bars)
    else:
        from tapirform.pipeline.analysis import analyse
        from tapirform.writers.report import report_text

        name, analysis = "the analysis", analyse(config, bars)
        verdict = verified(config, lambda: report_text(analysis), name, progress=bars)
    for failure in verdict.failures:
        tell(f"failed: {failure}")
    if verdict.failures:
        cause = f"{name} fails {_counted({'check': len(verdict.failures)})}"
        cure = "do not use these results; if the inputs and flags are those of the run, this is a fault in tapirform"
        raise CheckFailed(cause + ", and the rest was not checked" * (not verdict.complete), cure)
    tell(f"verified {name}: {_counted(verdict.counts)}")
    return 0


def _counted(counts: Mapping[str, int]) -> str:
    order = "diagram", "dropped diagram", "input family"
    names = sorted(counts, key=lambda name: name not in order)
    return ", ".join(counted(counts[name], name) for name in names)
