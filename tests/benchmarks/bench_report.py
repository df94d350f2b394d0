"""The size of the report, and the time to make it, for a record of a million samples."""

import sys
import tempfile
import time
from pathlib import Path

import dynnet_nb as dn

SAMPLES, TARGET_MB = 1_000_000, 15


def main():
    system = dn.examples.paper()
    data = system.simulate(SAMPLES, seed=0)
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        report = dn.write_report(data, system.network, "w1 -> w3", Path(folder) / "report.html")
        seconds, megabytes = time.perf_counter() - start, report.stat().st_size / 1e6
    met = megabytes <= TARGET_MB
    verdict = "met" if met else "MISSED"
    print(f"Report at N = {SAMPLES:,}: {megabytes:.1f} MB (target: at most {TARGET_MB}) {verdict}")
    print(f"Made in {seconds:.0f} s, with automatic orders and bandwidth")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
