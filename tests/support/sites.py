"""Version 1 site files that every release must load unchanged."""

from pathlib import Path

DEEP_SEA = Path(__file__).parent.parent / "sites" / "deep-sea.toml"
LAB_RIG = DEEP_SEA.with_name("lab-rig.toml")
GRAVEL = DEEP_SEA.with_name("gravel-estimate.toml")  # 60 m, so that all is over in minutes
COOLER = DEEP_SEA.with_name("cooler.toml")  # no lift, and a signal in its own unit
