import argparse
import signal
import sys

from engine.warmup.processes import GROUPS, compile_kernels, run_group

parser = argparse.ArgumentParser("python -m engine.warmup", description="Compile every kernel.")
parser.add_argument("group", nargs="?", choices=GROUPS, help="only these, in this process")
parser.add_argument("--politely", action="store_true", help="at a low priority")
options = parser.parse_args()

# Ctrl-C needs no tidying up, since a kernel's files are written whole or not at all.
signal.signal(signal.SIGINT, signal.SIG_DFL)
if options.group:
    run_group(options.group, politely=options.politely)
else:
    sys.exit(not compile_kernels(politely=options.politely))
