"""`tapirform form`"""

import os

from tapirform.errors import Location, TapirError
from tapirform.form_command import form_command, form_environment

_USAGE = """usage: tapirform form SCRIPT [FORM's flags]

Run FORM on a script, with tapirform.h on its path. TAPIRFORM_FORM picks the binary."""
_FLAGS_WITH_VALUES = ("-d", "-D", "-I", "-p", "-s", "-S", "-t", "-ts", "-pipe")


def main(argv: list[str]) -> int:
    if argv[:1] in (["-h"], ["--help"]):
        print(_USAGE)
        return 0
    words = [i for i, word in enumerate(argv) if word[:1] != "-" and (i == 0 or argv[i - 1] not in _FLAGS_WITH_VALUES)]
    if len(words) != 1:
        raise TapirError(f"{len(words)} scripts are named", "write tapirform form SCRIPT [FORM's flags]")
    script = argv[words[0]]
    if not os.path.isfile(script) and not os.path.isfile(f"{script}.frm"):
        raise TapirError("there is no such script", "check the path", Location(script))
    # FORM wants its flags before the script.
    command = [*form_command(), *argv[: words[0]], *argv[words[0] + 1 :], script]
    return os.execve(command[0], command, form_environment())
