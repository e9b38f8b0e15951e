"""A region fails, the crews follow the controller's plan, and packets check each stage."""

from pathlib import Path

from ryu_psr import Lab

CONFIGS = Path(__file__).parents[1] / "configs"

with Lab(CONFIGS / "demo.yaml") as lab:
    for stage in lab.disaster(CONFIGS / "demo-damage.yaml"):
        print(f"stage {stage['stage']}: repaired {stage['repaired']}")
        print(f"  promised {stage['promised']}")
        print(f"  carrying {stage['carrying']}")
        if stage["carrying"] != stage["promised"]:
            raise SystemExit("the plan did not hold")
print("the plan held")
