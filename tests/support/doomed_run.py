"""A run that is killed outright, as by a power cut or the out-of-memory killer.

    python doomed_run.py PROJECT [CHANGE DELAY_S]

The kill comes DELAY_S after the run's CHANGE-th write, rename or deletion has begun. Counting changes,
and not seconds, puts it among the writes however slow the machine is. Without CHANGE, the run goes to
its end and prints how many there were.
"""

import itertools
import os
import signal
import sys
import threading

from heliobase.flows.pipeline import run_direct

project, fatal, delay_s = sys.argv[1], *map(float, sys.argv[2:] or (-1, 0))
changes = itertools.count()
kill = threading.Timer(delay_s, os.kill, (os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM)))


def watch(event, arguments):
    if event in {"os.rename", "os.remove"} or (event == "open" and arguments[2] & os.O_WRONLY):
        path = str(arguments[0])
        if path.startswith(project) and "@columns" not in path and next(changes) == fatal:
            kill.start()
            if not delay_s:
                kill.join()


sys.addaudithook(watch)
assert run_direct(project, fit="none").is_clean
print(next(changes))
