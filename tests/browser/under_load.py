"""Runs the browser tests several times beside busy processes, to show any that rest on timing.

python -m tests.browser.under_load [--times 5] [--busy 2] [PYTEST OPTIONS]
"""

import argparse
import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

from tests.processes import ROOT, started


def main():
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--times", type=int, default=5)
    parser.add_argument("--busy", type=int, default=2)
    options, others = parser.parse_known_args()
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "--tb=short",
        "-m",
        "",
        "tests/browser",
        *others,
    ]
    # With CI set, the tests fail instead of skipping when there is no Chromium.
    environment = os.environ | {"CI": "1"}
    with ExitStack() as busy:
        for _ in range(options.busy):
            spin = sys.executable, "-c", "while True: pass"
            busy.enter_context(started(*spin, log=Path(os.devnull)))
        codes = [subprocess.call(command, cwd=ROOT, env=environment) for _ in range(options.times)]
    print(f"{codes.count(0)} of {len(codes)} rounds passed beside {options.busy} busy processes.")
    return int(any(codes))


if __name__ == "__main__":
    sys.exit(main())
