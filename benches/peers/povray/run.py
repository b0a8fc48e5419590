"""Metaballs at 1280 x 720: Marume beside POV-Ray's blob, with no shadows or anti-aliasing.

Both get the same centres, reach and camera, and a lone ball looks the same size in both. POV-Ray's
field is quartic and Marume's of degree six, so blends differ a little. POV-Ray's time is its own
trace time, without parsing or bounding. Marume's runs from the upload of the balls, through
binning, to lit pixels. Each has two threads if the adapter is lavapipe. MARUME_METABALL_BENCH may
name the built `metaball` benchmark; otherwise cargo builds it.
"""

import json
import math
import os
import random
import re
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

COUNTS = [48, 1_000, 20_000]
WIDTH, HEIGHT = 1280, 720
THREADS = 2
ROUNDS = 5
GOAL = 2.0
# At half its radius, Marume's field is 1/2 and POV-Ray's (1 - 1/4)^2 of its strength.
STRENGTH = 0.5 / 0.75**2


def write_scenes(folder: Path, count: int) -> None:
    dice = random.Random(count)
    centers = [[dice.uniform(-1, 1) for _ in range(3)] for _ in range(count)]
    radius = 1.6 / count ** (1 / 3)
    balls = [{"center": center, "radius": radius} for center in centers]
    (folder / "cloud.balls.json").write_text(json.dumps({"version": 1, "balls": balls}))
    # POV-Ray's world is left-handed.
    spheres = "\n".join(f"sphere {{<{x},{y},{-z}>, {radius}, {STRENGTH}}}" for x, y, z in centers)
    focal = 0.5 / math.tan(math.radians(20))
    (folder / "cloud.pov").write_text(f"""#version 3.7;
global_settings {{assumed_gamma 1}}
camera {{location -4*z direction z*{focal} right x*{WIDTH / HEIGHT} up y}}
light_source {{<-50, 66, -57> rgb 1 shadowless}}
blob {{threshold 0.5
{spheres}
pigment {{rgb <0.6, 0.27, 0.15>}} finish {{ambient 0.2 specular 0.3}}}}
""")


def time_povray(folder: Path) -> float:
    flags = f"cloud.pov +Otheirs.png +W{WIDTH} +H{HEIGHT} +WT{THREADS} -A -D".split()
    log = subprocess.run(["povray", *flags], cwd=folder, capture_output=True, text=True, check=True)
    found = re.search(r"Trace Time:.*\(([\d.]+) seconds\)", log.stderr)
    if not found:
        sys.exit(f"POV-Ray gave no trace time:\n{log.stderr}")
    return float(found[1])


def time_marume(folder: Path) -> float:
    built = os.environ.get("MARUME_METABALL_BENCH")
    command = [built] if built else ["cargo", "bench", "--quiet", "--bench", "metaball", "--"]
    command += ["--time", str(folder / "cloud.balls.json"), str(folder / "ours.png")]
    environment = {**os.environ, "LP_NUM_THREADS": str(THREADS)}
    return float(subprocess.check_output(command, text=True, env=environment))


def overlap(folder: Path) -> float:
    """The pixels that both cover, as a part of those that either does."""
    ours, theirs = (
        np.asarray(Image.open(folder / name).convert("RGB")).any(axis=2)
        for name in ["ours.png", "theirs.png"]
    )
    return float((ours & theirs).sum() / (ours | theirs).sum())


def main() -> int:
    slowest = float("inf")
    print(f"{'balls':>7}{'POV-Ray s':>11}{'Marume s':>10}{'ratio':>7}{'range':>14}{'overlap':>9}")
    for count in COUNTS:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            write_scenes(folder, count)
            # The two take turns, so that a machine whose speed drifts is fair to both.
            turns = [(time_povray(folder), time_marume(folder)) for _ in range(ROUNDS)]
            shared = overlap(folder)
        peer, ours = (statistics.median(times) for times in zip(*turns, strict=True))
        ratios = sorted(theirs / mine for theirs, mine in turns)
        ratio, spread = statistics.median(ratios), f"{ratios[0]:.1f} to {ratios[-1]:.1f}"
        print(f"{count:7}{peer:11.3f}{ours:10.3f}{ratio:7.1f}{spread:>14}{shared:9.1%}")
        if shared < 0.95:
            sys.exit("the two pictures do not show the same thing")
        slowest = min(slowest, ratio)
    return int(slowest < GOAL)


if __name__ == "__main__":
    sys.exit(main())
