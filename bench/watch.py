"""`watch.py SECONDS COMMAND...` runs a command, and ends standard error with its exit code and peak bytes.

A child's peak memory starts at that of its parent, so the parent must be a process as small as this one.
"""

import os
import signal
import sys

child = os.posix_spawn(sys.argv[2], sys.argv[2:], os.environ)
signal.signal(signal.SIGALRM, lambda *_: os.kill(child, signal.SIGKILL))
signal.setitimer(signal.ITIMER_REAL, float(sys.argv[1]))
_, status, usage = os.wait4(child, 0)
signal.setitimer(signal.ITIMER_REAL, 0)
peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(f"\n{os.waitstatus_to_exitcode(status)} {peak}", file=sys.stderr)
