import json
import os
import subprocess

from conftest import PROGRAM, load, result, without_timings

CAMPAIGN = ["verify", "--claim", "*-[3F].1*", "--cases", "90", "--search", "300"]


def on_two_ranks(*arguments):
    as_root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
    local = ["--oversubscribe", "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo"]
    return subprocess.run(["mpirun", *as_root, *local, "-n", "2", PROGRAM, *arguments],
                          capture_output=True, text=True, timeout=600, check=False)


def test_two_ranks_give_the_results_of_one_process():
    done = on_two_ranks(*CAMPAIGN, "--json", "--out", "ranks")
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == load("ranks/results.json")
    assert without_timings(load("ranks/results.json")) == without_timings(result(*CAMPAIGN))


def test_a_violation_reaches_the_exit_status():
    done = on_two_ranks("verify", "--claim", "theorem-3.1", "--scale-bounds", "0.001")
    assert done.returncode == 1
