"""A small project in a folder whose name has spaces, and the means to hold one of its jobs in mid-run."""

import contextlib
import os
import signal
import subprocess
import sys
import time

import pytest
from support.programs import DATA, SCRIPTS, form_binary, printed, run, run_form, tapirform

CONFIG = "the input/self energy.conf"
RULES = """\
id Dq(j1?,j2?,p1?,0) = 1/p1.p1;
id Dg(mu1?,mu2?,p1?) = 1/p1.p1;
id Dgh(p1?) = 1/p1.p1;
id Vggg(mu1?,p1?,mu2?,p2?,?rest) = D + p1.p2;
id Vgh(mu1?,p1?) = 1/3 + p1.q1;
id ffgVertex(?rest) = 2 - D;
id Vggs(?rest) = 5;
id Dsig(?rest) = 7;
"""
# The external transport saves a start of Python in each call.
START = """\
#define TAPIRTRANSPORT "external"
#include- tapirform.h
#call tapirinit({config})
Symbol D;
CFunction Dq, Dg, Dgh, Vggg, Vgh, Vggs, Dsig, ffgVertex;
#do i = {first},{last}
  #call tapirselect(`i')
  #call tapirdia(`TAPIRDIA',amp`i')
  .sort
  #include- rules.h
  #call tapirmap(`TAPIRDIA')
  .sort
"""
JOB_START = START.format(config="`TAPIRJOBCONFIG'", first="`TAPIRFIRST'", last="`TAPIRLAST'")
END = "  Hide;\n  .sort\n#enddo\n"
SCRIPT = JOB_START + "  #call tapirsum(total,amp`i')\n  #system sh gate.sh `i'\n" + END + ".end\n"
GATE = """\
echo $1 >> visits
test -e fail$1 && exit 1
test -e hold$1 && echo $$ > new$1 && mv new$1 held$1
while test -e hold$1; do sleep 0.05; done
"""


class Project:
    config, script, job_start, end = CONFIG, SCRIPT, JOB_START, END

    def __init__(self, folder):
        self.folder, self.children = folder, []
        (folder / CONFIG).parent.mkdir(parents=True)
        (folder / "scratch space").mkdir()
        self.env = {"TAPIRFORM_FORM": form_binary("form5"), "FORMTMP": str(folder / "scratch space")}
        self.use_list("gluon.1")
        self.write("rules.h", RULES)
        self.write("my script.frm", SCRIPT)
        self.write("gate.sh", GATE)
        self.output = folder / "my_script.jobs"

    def write(self, name, text=""):
        (self.folder / name).write_text(text)

    def use_list(self, name):
        for source in ("models/qcd.prop", "models/qcd.vrtx", f"massless/{name}"):
            self.write(f"the input/{os.path.basename(source)}", (DATA / source).read_text())
        keys = ["propagator_file qcd.prop", "vertex_file qcd.vrtx", f"qlist {name}", "closed_fermion_loop fq:nl"]
        self.write(CONFIG, "".join(f"* tapir.{key}\n" for key in keys))

    def run(self, *flags, status=0):
        done = tapirform("run", "my script.frm", "-c", CONFIG, *flags, cwd=self.folder, env=self.env, status=status)
        return done.stderr

    def spawn(self, *arguments, **options):
        """Python in the background, with a process group of its own as at a terminal."""
        env = {**os.environ, "PATH": f"{SCRIPTS}{os.pathsep}{os.environ['PATH']}", **self.env}
        options = {"cwd": self.folder, "env": env, "stderr": subprocess.DEVNULL, **options}
        self.children.append(subprocess.Popen([sys.executable, *arguments], start_new_session=True, **options))
        return self.children[-1]

    def start(self, *flags):
        arguments = ["-m", "tapirform", "run", "my script.frm", "-c", CONFIG, *flags]
        return self.spawn(*arguments, stderr=subprocess.PIPE, text=True)

    @staticmethod
    def wait_for(condition, seconds=60):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, "this took too long"
            time.sleep(0.03)

    def held(self, number):
        """The gate's process and its ancestors, once the job of this diagram waits there."""
        import psutil

        note = self.folder / f"held{number}"
        self.wait_for(lambda: note.exists() or self.children[-1].poll() is not None)
        assert note.exists(), self.children[-1].stderr.read()
        gate = psutil.Process(int(note.read_text()))
        note.unlink()
        return [gate, *gate.parents()]

    def wait_until_gone(self, chain):
        """The gate, FORM, and any shell between them."""
        import psutil

        def gone(process):
            with contextlib.suppress(psutil.NoSuchProcess):
                return process.status() == psutil.STATUS_ZOMBIE
            return True

        self.wait_for(lambda: all(map(gone, chain)), 10)

    @staticmethod
    def up_to_form(chain):
        return chain[: [process.name() for process in chain].index("tform") + 1]

    def visits(self):
        """The diagrams that FORM has worked on since the last call."""
        path = self.folder / "visits"
        numbers = sorted(map(int, path.read_text().split())) if path.exists() else []
        path.unlink(missing_ok=True)
        return numbers

    def check_sum(self, form=None):
        """The sum is that of one plain FORM run."""
        script = START.format(config=CONFIG, first="1", last="`TAPIRCOUNT'") + END
        script += "Local plain = amp1 + ... + amp`TAPIRCOUNT';\n" + "#include- my_script.jobs/sum.h\n"
        script += "Local difference = total - plain;\nPrint;\n.end\n"
        found = printed(run_form(form or self.env["TAPIRFORM_FORM"], script, self.folder))
        assert found["difference"] == "0"
        assert found["total"] == found["plain"] != "0"

    def read_sum(self, form=None, then="Print;", status=0):
        """What a FORM that knows nothing of tapirform makes of the sum."""
        self.write("read.frm", f"#include- my_script.jobs/sum.h\n{then}\n.end\n")
        return run([form or self.env["TAPIRFORM_FORM"], "-q", "read.frm"], self.folder, status=status).stdout

    def check_no_sum(self):
        assert "there is no sum" in self.read_sum(status=1)


@pytest.fixture
def project(tmp_path, tmp_path_factory, monkeypatch):
    monkeypatch.setenv("TAPIRFORM_CACHE", str(tmp_path_factory.getbasetemp() / "plans of jobs"))
    project = Project(tmp_path / "a project; $(touch oops)")
    yield project
    for path in project.folder.glob("hold*"):
        path.unlink()
    for child in project.children:
        if child.poll() is None:
            os.killpg(child.pid, signal.SIGKILL)
        child.wait()
        if child.stderr:
            child.stderr.close()
    assert not list(tmp_path.rglob("oops"))
