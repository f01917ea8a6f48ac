"""Runs the C++ benchmarks and the NumPy baselines in turn, and prints Markdown tables."""
import json
import statistics
import subprocess
import sys
from typing import Any

import numpy_baseline

ROUNDS = 5
STEP_FLOPS = 4 * 200**2  # two matrix-vector products
# For each component, one matrix product and the triangle of a second, which is symmetric.
EXACT_STEP_FLOPS = 100 * 3 * 201**3


def measure(program: str, pattern: str) -> tuple[dict[str, Any], float]:
    """The matching benchmarks by name, and the process's peak memory in MB."""
    done = subprocess.run(
        ["/usr/bin/time", "-f", "%M", program, "--benchmark_format=json",
         f"--benchmark_filter={pattern}"], capture_output=True, text=True, check=True)
    rows = json.loads(done.stdout)["benchmarks"]
    return ({row["name"].removesuffix("/real_time"): row for row in rows},
            int(done.stderr.split()[-1]) / 1000)


def one_round(program: str) -> dict[str, tuple[float, float]]:
    """For each measurement, its rate and its ratio to the baseline of the same round."""
    rows, _ = measure(program, "dgemm|exact|carlo/(ref|two|ind|batch|nice)")
    rate = {name: float(row["items_per_second"]) for name, row in rows.items()}
    flops, reference = rate["dgemm"], rate["monte_carlo/reference"]
    numpy = numpy_baseline.monte_carlo()
    peak = flops / STEP_FLOPS

    def against(name: str, baseline: float) -> tuple[float, float]:
        return rate[name], rate[name] / baseline

    return {
        f"dgemm, FLOP ({rows['dgemm']['label']})": (flops, 1),
        "NumPy Monte Carlo / dgemm": (numpy, numpy / peak),
        "Monte Carlo / NumPy": (reference, reference / numpy),
        "Monte Carlo / dgemm": (reference, reference / peak),
        "two threads / one": against("monte_carlo/two_threads", reference),
        "I-SEG / dgemm": against("monte_carlo/independent", peak),
        "uniform, b = 10 / dgemm": against("monte_carlo/batch_10", peak / 10),
        "nice, b = 10 / dgemm": against("monte_carlo/nice_10", peak / 10),
        "exact / dgemm": against("exact/reference", flops / EXACT_STEP_FLOPS),
        "exact I-SEG / dgemm": against("exact/independent", flops / EXACT_STEP_FLOPS / 2),
        "exact, dimension 6 / NumPy": against("exact/small", numpy_baseline.exact(False)),
        "the same, decreasing / NumPy": against(
            "exact/small_decreasing", numpy_baseline.exact(True)),
    }


def main(program: str) -> None:
    rounds = [one_round(program) for _ in range(ROUNDS)]
    print("| measurement | a second | ratio | range |\n| --- | --- | --- | --- |")
    for name in rounds[0]:
        rates, ratios = zip(*(each[name] for each in rounds))
        print(f"| {name} | {statistics.median(rates):.3g} | {statistics.median(ratios):.2f} "
              f"| {min(ratios):.2f} to {max(ratios):.2f} |")
    print("\n| workload | seconds | peak MB |\n| --- | --- | --- |")
    for name in ["monte_carlo/reference", "monte_carlo/ten_times_steps",
                 "monte_carlo/ten_times_runs", "monte_carlo/ten_times_n", "exact/reference"]:
        rows, megabytes = measure(program, f"^{name}/")
        print(f"| {name} | {rows[name]['real_time'] / 1e9:.2f} | {megabytes:.0f} |")


if __name__ == "__main__":
    main(sys.argv[1])
