"""How long each kind of oversized input takes to be refused. Exits with 1 past the cap.

python -m benchmarks.refusal
"""

import sys
from time import perf_counter

from benchmarks.common import print_table
from engine import InputError, read_instance
from tests.tables.test_limits import OVERSIZED

CAP_SECONDS = 5


def seconds_to_refuse(files: dict[str, bytes]) -> float:
    began = perf_counter()
    try:
        read_instance(files)
    except InputError:
        return perf_counter() - began
    raise AssertionError("It was accepted.")


def main() -> None:
    seconds = {kind: seconds_to_refuse(make()) for kind, (make, _) in OVERSIZED.items()}
    print_table(["over the limit", "seconds"], ([kind, f"{s:.2f}"] for kind, s in seconds.items()))
    sys.exit(max(seconds.values()) > CAP_SECONDS)


if __name__ == "__main__":
    main()
