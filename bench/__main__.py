import importlib
import os
import platform
import sys
import tempfile
import warnings
from pathlib import Path

BENCHMARKS = ("replay", "records", "simulator", "engines", "rtl", "divider")

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# A design that is already compiled is never elaborated, and Amaranth would say so.
warnings.filterwarnings("ignore", message=r".* created but never used")
if unknown := set(sys.argv[1:]) - set(BENCHMARKS):
    sys.exit(f"there is no benchmark {unknown.pop()!r}; they are {', '.join(BENCHMARKS)}")
print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
for name in sys.argv[1:] or BENCHMARKS:
    module = importlib.import_module(f"bench.{name}")
    print(f"\n{module.__doc__}")
    with tempfile.TemporaryDirectory() as scratch:
        module.run(Path(scratch))
