"""Works the Windows studio under Wine, on the X display: studio.py MARUME.EXE SCREENSHOT.png

The window must turn the model for a drag of the mouse, show what `render` draws from there, and
close for Escape.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from PIL import Image, ImageChops, ImageGrab

WINE = Path(__file__).resolve().parent / "wine.sh"
# Too small for the panels, so that the window holds the picture alone.
WIDTH, HEIGHT = 240, 180
SCENE = ["--sample", "bear", "--size", f"{WIDTH}x{HEIGHT}"]
# So long that only a hang reaches it.
PATIENCE_SECONDS = 120


def xdotool(line: str) -> str:
    return subprocess.run(["xdotool", *line.split()], capture_output=True, text=True, check=False).stdout.strip()


def differences(a: Image.Image, b: Image.Image) -> int:
    """The pixels that differ by more than rounding."""
    red, green, blue = ImageChops.difference(a.convert("RGB"), b.convert("RGB")).split()
    return sum(ImageChops.lighter(red, ImageChops.lighter(green, blue)).histogram()[3:])


def wait_for(what: str, studio: "subprocess.Popen[bytes]", probe: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not probe():
        if studio.poll() is not None:
            sys.exit(f"error: the studio ended with status {studio.returncode} before {what}")
        if time.monotonic() > deadline:
            sys.exit(f"error: never saw {what}")
        time.sleep(0.2)


def drag_and_close(studio: "subprocess.Popen[bytes]") -> Image.Image:
    """Returns what the window showed last."""
    search = "search --onlyvisible --name ^Marume.*fps"
    wait_for("its first frame", studio, lambda: xdotool(search))
    window = xdotool(search)
    xdotool(f"windowfocus --sync {window}")

    def grab() -> Image.Image:
        place = dict(line.split("=") for line in xdotool(f"getwindowgeometry --shell {window}").splitlines())
        x, y = int(place["X"]), int(place["Y"])
        return ImageGrab.grab((x, y, x + WIDTH, y + HEIGHT), xdisplay=os.environ["DISPLAY"])

    def is_settled() -> bool:
        before = grab()
        time.sleep(1)
        return "draft" not in xdotool(f"getwindowname {window}") and differences(before, grab()) == 0

    wait_for("a still picture", studio, is_settled)
    home = grab()
    move = f"mousemove --window {window}"
    xdotool(f"{move} 60 90 sleep 0.2 mousedown 1 sleep 0.2 {move} 105 90 sleep 0.2 mouseup 1")
    wait_for("the model turn", studio, lambda: differences(home, grab()) > WIDTH * HEIGHT / 100)
    wait_for("a still picture", studio, is_settled)
    shown = grab()
    xdotool("key Escape")
    wait_for("its exit", studio, lambda: studio.poll() == 0)
    return shown


def main() -> int:
    program, screenshot = (Path(argument).resolve() for argument in sys.argv[1:])
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as output:
        os.environ.update(MARUME_TUNING="", MARUME_RECOVERY="recovery")
        # The warning about Wine's Direct3D adapter would cover the picture. `render` falls back by itself.
        vulkan = {**os.environ, "WGPU_BACKEND": "vulkan"}
        studio = subprocess.Popen([WINE, program, "studio", "--json", *SCENE], cwd=folder, stdout=output, env=vulkan)
        try:
            shown = drag_and_close(studio)
        finally:
            studio.kill()
        shown.save(screenshot)
        output.seek(0)
        report = json.load(output)
        view = [f"--{key}={','.join(map(str, report['camera'][key]))}" for key in ("eye", "target")]
        subprocess.run([WINE, program, "render", *SCENE, *view, "-o", "same.png"], cwd=folder, check=True)
        wrong = differences(shown, Image.open(Path(folder) / "same.png"))
    print(f"{screenshot}, on {report['adapter']}: {wrong} pixels differ from what `render` draws")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
