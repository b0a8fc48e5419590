"""Dragging a vertex of bigguy in the real window at 1280 x 720, under Xvfb, by xdotool.

The pointer circles for some seconds with the button held, faster than frames are drawn. The studio
times every frame of the drag itself, and reports them with --json when it closes. Its own part is
all but submitting, presenting and waiting. The X server and xdotool share the same cores.
"""

import json
import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SECONDS = 8
MOVES_PER_SECOND = 125
GOAL_RATE = 15.0
GOAL_OWN_MS = 2.0
# The middle of the picture between the panels, which is on the figure's belly.
MIDDLE = (562, 357)


def drag(marume: str, model: Path, display: str, folder: str) -> dict[str, float]:
    env = dict(os.environ, DISPLAY=display, MARUME_RECOVERY=folder, WINIT_X11_SCALE_FACTOR="1")
    env.pop("WAYLAND_DISPLAY", None)

    def xdotool(args: str) -> str:
        command = ["xdotool", *args.split()]
        done = subprocess.run(command, env=env, check=True, capture_output=True, timeout=120)
        return done.stdout.decode().strip()

    command = [marume, "studio", str(model), "--size", "1280x720", "--json"]
    with subprocess.Popen(command, env=env, stdout=subprocess.PIPE) as studio:
        try:
            window = xdotool("search --sync --name Marume.*fps")
            xdotool(f"windowmove {window} 0 0 windowfocus --sync {window} key e 2 sleep 1")
            x, y = MIDDLE
            turns = (4 * step / MOVES_PER_SECOND for step in range(SECONDS * MOVES_PER_SECOND))
            places = ((x + 60 * math.sin(t), y + 60 * math.cos(t) - 60) for t in turns)
            pause = 1 / MOVES_PER_SECOND
            moves = " ".join(f"mousemove {a:.0f} {b:.0f} sleep {pause}" for a, b in places)
            start = time.perf_counter()
            xdotool(f"mousemove {x} {y} mousedown 1 {moves} mouseup 1")
            seconds = time.perf_counter() - start
            xdotool("key ctrl+z ctrl+q")
            drags: dict[str, float] = json.loads(studio.communicate(timeout=60)[0])["drags"]
        finally:
            studio.kill()
    return drags | {"rate": drags["frames"] / seconds}


def main() -> int:
    model = Path(os.environ["MARUME_CORPUS"]) / "cages/bigguy.obj"
    server = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1280x720x24"]
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(server, stdout=subprocess.PIPE, text=True) as xvfb,
    ):
        try:
            assert xvfb.stdout
            display = ":" + xvfb.stdout.readline().strip()
            found = drag(os.environ.get("MARUME", "marume"), model, display, folder)
        finally:
            xvfb.terminate()
    print(json.dumps(found))
    return int(found["rate"] < GOAL_RATE or found["own_median_ms"] > GOAL_OWN_MS)


if __name__ == "__main__":
    sys.exit(main())
