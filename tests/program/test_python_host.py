"""The package and the process around it: signals, threads, exit, launchers, locales and builds."""
import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import BUILD, EXAMPLES, default_signals, load, wait_until, without_timings
from host import LONG_JOBS

PACKAGE = BUILD / "python/segcheck"
IMPORTS = """import json, locale, os, signal, sys, threading, pytest, segcheck
from host import *
"""


def start(code, interpreter=sys.executable, package=PACKAGE, **variables):
    Path("scratch").mkdir(exist_ok=True)
    own = {"PYTHONPATH": f"{package.parent}:{Path(__file__).parent}", "PATH": os.environ["PATH"],
           "SEGCHECK_BUILD": package.parents[1], "TMPDIR": Path("scratch").resolve()}
    return subprocess.Popen([interpreter, "-B", "-c", IMPORTS + code], env=own | variables,
                            stdout=subprocess.PIPE, stderr=subprocess.PIPE, errors="replace",
                            preexec_fn=default_signals)


def finish(process, status=0):
    """Its standard output and error."""
    try:
        output, errors = process.communicate(timeout=120)
    finally:
        process.kill()
    assert process.returncode == status, errors
    return output, errors


def script(code, status=0, **options):
    return finish(start(code, **options), status)[0]


def undisturbed_campaign(**options):
    """Not the program's, since an interpreter's own BLAS changes the last digits."""
    return without_timings(json.loads(script(
        f"print(json.dumps(segcheck.verify(**{options}).to_dict()))")))


def test_ctrl_c_stops_a_command_and_the_next_one_runs():
    process = start("""
with pytest.raises(KeyboardInterrupt):
    segcheck.verify(cases=50000, out="long")
assert segcheck.check(SMALL).claims""")
    wait_until(Path("long").exists, process)
    process.send_signal(signal.SIGINT)
    finish(process)


@pytest.mark.parametrize("job, error", [
    *((job, "TimeoutError") for job in LONG_JOBS), ("cases", "SystemExit"),
    ("certify", "KeyboardInterrupt")])
def test_any_exception_stops_the_job_and_nothing_after_it(job, error):
    script(f"""
raise_after(0.5, {error})
with pytest.raises({error}):
    LONG_JOBS[{job!r}]()
assert not audit_of_zeros()
wait_until(lambda: not others_are_working())
assert segcheck.check(SMALL).claims""")
    assert list(Path("scratch").iterdir()) == []


def test_a_campaign_that_is_stopped_again_and_again_gives_the_same_results():
    output = script("""
for stops in range(1000):
    try:
        raise_after(0.01 * 1.3**stops, TimeoutError)
        segcheck.verify(claim="theorem-4.1", cases=80, search=200, out="out")
        signal.setitimer(signal.ITIMER_PROF, 0)
        break
    except TimeoutError:
        pass
print(stops)""")
    assert int(output) > 0
    whole = undisturbed_campaign(claim="theorem-4.1", cases=80, search=200)
    assert without_timings(load("out/results.json")) == whole


def test_a_stopped_falsify_saves_its_tightest_case_and_decides_nothing():
    script(f"""
raise_after(2, TimeoutError)
with pytest.raises(TimeoutError):
    segcheck.falsify({str(EXAMPLES / "conjecture.json")!r}, cases=1, search=10**8, out="out")
wait_until(lambda: not others_are_working())
assert segcheck.check("out/tightest.json").status == 0""")
    saved = load("out/results.json")
    assert saved["interrupted"] and saved["verdict"] == "inconclusive"


def test_calls_from_two_threads_run_side_by_side_and_write_no_file():
    script("""
os.mkfifo("case.json")
other = threading.Thread(target=segcheck.check, args=["case.json"], kwargs={"threads": 1})
other.start()
with open("case.json", "w") as pipe:  # the other's job is now waiting to read it
    os.rmdir(os.environ["TMPDIR"])
    before = set(os.listdir())
    report = segcheck.check(SMALL, method={"step": ["i = draw", "x = x - gamma * F(x, i)"]})
    assert "report.html" in report.files and set(os.listdir()) == before
    json.dump({"format": 1} | SMALL, pipe)
other.join()""")


def test_stopping_a_call_leaves_that_of_another_thread_running():
    script("""
reports = []
os.mkfifo("case.json")
other = threading.Thread(target=lambda: reports.append(segcheck.check("case.json")))
other.start()
with open("case.json", "w") as pipe:  # the other's job is now waiting to read it
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.5)
    with pytest.raises(KeyboardInterrupt):
        LONG_JOBS["cases"]()
    json.dump({"format": 1} | SMALL, pipe)
other.join()
assert reports[0].claims""")


def test_a_job_that_cannot_notice_its_stop_blocks_neither_the_next_call_nor_the_exit():
    assert script("""
os.mkfifo("never-written.json")
signal.signal(signal.SIGALRM, signal.default_int_handler)
signal.setitimer(signal.ITIMER_REAL, 0.5)
with pytest.raises(KeyboardInterrupt):
    segcheck.check("never-written.json")
print(segcheck.check(SMALL).status)
sys.exit(7)""", status=7) == "0\n"


@pytest.mark.parametrize("code", [
    'raise_after(0.5, SystemExit(7))\nLONG_JOBS["cases"]()',
    'in_background(LONG_JOBS["cases"])\nsys.exit(7)',
    'in_background(LONG_JOBS["monte-carlo"])\nsys.exit(7)',
    'in_background(lambda: segcheck.audit_update(lambda *_: [0 for _ in iter(int, 1) if 0]))\n'
    'sys.exit(7)'], ids=["handler", "daemon", "daemon-check", "daemon-audit"])
def test_exit_in_a_job_is_clean(code):
    for _ in range(3):
        assert "Traceback" not in finish(start(code), status=7)[1]
    assert list(Path("scratch").iterdir()) == []


def test_a_forked_child_does_not_wait_for_its_parents_job():
    script("""
os.mkfifo("case.json")
threading.Thread(target=lambda: segcheck.check("case.json"), daemon=True).start()
with open("case.json", "w") as pipe:
    if os.fork() == 0:
        signal.alarm(60)
        os._exit(segcheck.methods().status)
    assert os.wait()[1] == 0
    json.dump({"format": 1} | SMALL, pipe)""")


def test_the_module_links_no_mpi():
    linked = subprocess.run(["ldd", next(PACKAGE.glob("_core*.so"))], capture_output=True,
                            text=True, check=True).stdout
    assert "libtbb" in linked and "libmpi" not in linked


@pytest.mark.parametrize("size", ["SLURM_STEP_NUM_TASKS", "OMPI_COMM_WORLD_SIZE", "PMI_SIZE"])
def test_each_task_of_a_launcher_runs_its_own_campaigns_whole(size):
    tasks = [start("""
for _ in range(3):
    report = segcheck.verify(claim="lemma-E.2", cases=50, search=0, out="shared")
print(json.dumps(report.to_dict()))""", **{size: "2"}) for _ in range(2)]
    outputs = [finish(task)[0] for task in tasks]
    alone = undisturbed_campaign(claim="lemma-E.2", cases=50, search=0)
    assert [without_timings(json.loads(each)) for each in outputs] == 2 * [alone]


EVERYTHING = r"""
import re
locale.setlocale(locale.LC_ALL, "")
point = locale.localeconv()["decimal_point"]

def run(oracle, x, gamma, alpha, steps):
    assert locale.localeconv()["decimal_point"] == point
    for _ in range(steps):
        x = x - 0.75 * gamma * oracle(x, oracle.draw())
    return x

Path("table.csv").write_text("a,L\xe4nge\n1.5,2.25\n-0.5,1e-1\n3.5,4.5\n", encoding="utf-8")
reports = [
    segcheck.check(SMALL, x0=[1.5], gamma=0.05, scale_bounds=1.5),
    segcheck.check("table.csv", target_column="L\xe4nge", ridge=0.5, no_advice=True),
    segcheck.certify("speg", mu=0.1, gamma=0.2),
    segcheck.falsify(example("draft.json"), cases=50, search=200),
    segcheck.verify(claim="lemma-E.2", cases=20, search=50)]
audits = [segcheck.audit_update(run, {"step": ["i = draw", "x = x - 0.7 * gamma * F(x, i)"]}),
          audit_of_zeros()]
assert locale.localeconv()["decimal_point"] == point
timing = r'("seconds": ?|time=")[\d.e-]+|[\d.]+ s(econds?)?\b'
texts = [json.dumps(each.to_dict()) for each in reports + audits]
texts += [content.decode() for each in reports for _, content in sorted(each.files.items())]
print(json.dumps([point, [re.sub(timing + r"|scratch/\w+", "", text) for text in texts]]))
"""


@pytest.mark.long
# A decimal comma, a decimal mark of two bytes, and letters past ASCII with an I that is not i.
@pytest.mark.parametrize("language, encoding", [("de_DE", "UTF-8"), ("ps_AF", "UTF-8"),
                                                ("tr_TR", "ISO-8859-9")])
def test_the_locale_changes_nothing(language, encoding):
    name = f"{language}.{encoding}"
    subprocess.run(["localedef", "-i", language, "-f", encoding, f"./{name}"], check=True)
    point, texts = json.loads(script(EVERYTHING, LOCPATH=os.getcwd(), LC_ALL=name))
    assert point != "."
    assert texts == json.loads(script(EVERYTHING, LC_ALL="C.UTF-8"))[1]


def test_a_journal_is_of_the_modules_build_and_not_of_the_interpreters():
    def resumes(**options):
        """A baseline that cannot be written ends the campaign before it discards its pieces."""
        return "resumed" in finish(start("""
with pytest.raises(segcheck.InputError, match="folder"):
    segcheck.verify(claim="lemma-E.2", cases=5, search=0, out="out", write_baseline=".")""",
                                         **options))[1]

    assert not resumes() and resumes()

    other_build = Path(shutil.copytree(PACKAGE, "other/python/segcheck")).resolve()
    module = next(other_build.glob("_core*.so"))
    module.write_bytes(module.read_bytes().replace(b"Monte Carlo runs", b"Monte Carlo RUNS"))
    assert not resumes(package=other_build)

    Path("python").write_bytes(Path(sys.executable).read_bytes() + b"another")
    Path("python").chmod(0o755)
    assert resumes(interpreter="./python", PYTHONHOME=sys.base_prefix,
                   LD_LIBRARY_PATH=f"{sys.base_prefix}/lib")
