import os
import subprocess
import sys

import pytest

# In a process of its own: the test runner's threads would keep the work from being forked.
SCRIPT = """
import os, warnings
from exopt.core.errors import InputError, InputWarning
from exopt.exam.parallel import in_parallel

def work(number):
    if number == 30:
        warnings.warn("doubtful", InputWarning)
    if number == 45:
        raise InputError("bad", "exam.toml", 7)
    return number * number, os.getpid()

with warnings.catch_warnings(record=True) as caught:
    squares, workers = zip(*in_parallel(work, range(40), chunk=5))
print(squares == tuple(n * n for n in range(40)), len(set(workers)) > 1, caught[0].message)
try:
    list(in_parallel(work, range(50), chunk=5))
except InputError as error:
    print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="workers are forked on Linux only")
def test_workers_give_back_results_in_order_with_their_warnings_and_errors():
    run = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, check=True)
    has_cores = len(os.sched_getaffinity(0)) > 1
    assert run.stdout.splitlines() == [f"True {has_cores} doubtful", "exam.toml, line 7: bad"]
