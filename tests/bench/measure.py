"""Runs a program that prints JSON, and prints that with the program's time and peak memory.

Usage: measure.py PROGRAM ARGUMENT...
"""

import json
import resource
import subprocess
import sys
import time

if __name__ == "__main__":
    start = time.perf_counter()
    output = subprocess.run(sys.argv[1:], stdout=subprocess.PIPE, check=True).stdout
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(json.dumps({"output": json.loads(output), "seconds": seconds, "peak": peak}))
