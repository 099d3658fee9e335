"""Measures the replay of a long table, and what a sample costs from Python. Its status is 1 if a target is missed."""

import json
import statistics
import subprocess
import sys
import time
from pathlib import Path

import mf_attitude
from recording import waved

ROUNDS = 5


def replay(executable: str, rows: int) -> tuple[float, float]:
    """The least processor time in seconds, and the most memory in MB."""
    waved(rows).write(Path("table.csv"), digits=7)
    command = ["/usr/bin/time", "-o", "usage", "-f", "%U %S %M", executable, "replay", "table.csv", "--output", "attitude.csv"]
    runs = []
    for _ in range(3):
        subprocess.run(command, check=True, capture_output=True)
        user, system, kilobytes = map(float, Path("usage").read_text().split())
        runs.append((user + system, kilobytes / 1000))
    return min(seconds for seconds, _ in runs), max(megabytes for _, megabytes in runs)


def costs_ns(executable: str) -> tuple[float, float]:
    """Those of bench and of Python, each the least of its medians. They take turns, so that both meet the same load."""
    data = waved(50_000)
    data.write(Path("table.csv"))
    bench, python = [], []
    for _ in range(ROUNDS):
        result = subprocess.run([executable, "bench", "table.csv", "--json"], check=True, capture_output=True)
        bench.append(json.loads(result.stdout)["ns_per_sample"])
        passes = []
        for _ in range(21):
            start = time.perf_counter_ns()
            mf_attitude.estimate(data.seconds, data.gyro, data.accel, data.mag)
            passes.append((time.perf_counter_ns() - start) / len(data.seconds))
        python.append(statistics.median(passes))
    return min(bench), min(python)


def main(executable: str) -> int:
    bench, python = costs_ns(executable)
    print(f"A sample: {bench:.0f} ns in bench and {python:.0f} ns from Python, {python / bench:.2f} times (target: under 1.2).", flush=True)
    _, short_megabytes = replay(executable, 100_000)
    seconds, megabytes = replay(executable, 1_000_000)
    print(f"A million rows to CSV: {seconds:.1f} s (target: under 5), in {megabytes:.0f} MB; a tenth of them in {short_megabytes:.0f} MB.")
    return 0 if python < 1.2 * bench and seconds < 5 and megabytes < 1.25 * short_megabytes else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
