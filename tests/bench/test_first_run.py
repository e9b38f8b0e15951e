import subprocess
import sys

SCRIPT = """
import sys
from ryu_psr.bench import embedding, recovery

class Started(Exception):
    pass

def planner(*arguments, **options):
    raise Started("ryu_psr.planning.solver.search" in sys.modules)

embedding.embed = recovery.recover = planner
options = {"seed": 0, "repeats": 1, "time_limit": 1}
for rows in (
    embedding.rows("links", ["exact"], [1], **options),
    recovery.rows("small", ["exact"], "fair", failures=1, **options),
):
    sys.modules.pop("ryu_psr.planning.solver.search", None)
    try:
        next(rows)
    except Started as loaded:
        print(loaded)
"""


def test_no_run_pays_for_importing_the_solver():
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT], capture_output=True, text=True, check=True
    )
    assert done.stdout.split() == ["True", "True"]
