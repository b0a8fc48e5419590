"""Runs commands under Vulkan's validation layer, with synchronization validation: validation.py MARUME

Any message fails the check, but for the known hazards below.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
RELEASE = HERE.parent.parent / "tests" / "release"
# The first has every command, and makes the files that the second draws in other ways.
COMMAND_LISTS = [RELEASE / "commands.txt", HERE / "commands.txt"]

ENVIRONMENT = {
    "MARUME_TUNING": "",
    "WGPU_BACKEND": "vulkan",
    # wgpu then loads the layer, and turns on its synchronization validation.
    "WGPU_VALIDATION": "1",
    # As in a release build. The layer then prints its own messages, with none filtered by wgpu,
    # and does not refuse naga's debug information, which is newer than it is.
    "WGPU_DEBUG": "0",
    # wgpu puts barriers in command buffers of their own, so hazards between passes show only here.
    "VK_LAYER_ENABLES": "VALIDATION_CHECK_ENABLE_SYNCHRONIZATION_VALIDATION_QUEUE_SUBMIT",
}
MESSAGE = re.compile(r"^.*Validation (?:Error|Warning|Performance Warning): \[ (\S+) \].*$", re.MULTILINE)


class Hazard(NamedTuple):
    """A message that is allowed from commands with one flag, if it matches `pattern`."""

    id: str
    flag: str
    pattern: str


# The translucent pass tests and samples a read-only depth attachment, which wgpu ends with
# VK_ATTACHMENT_STORE_OP_STORE. The layer counts that as a write, though no value changes, and
# reports it against the pass's own reads and against the layout transition before the pass.
DEPTH_STORE = r"usage: SYNC_LATE_FRAGMENT_TESTS_DEPTH_STENCIL_ATTACHMENT_WRITE, "
KNOWN = [
    Hazard(
        "SYNC-HAZARD-WRITE-AFTER-READ",
        "--translucent",
        f"vkCmdEndRenderPass: .*{DEPTH_STORE}prior_usage: SYNC_FRAGMENT_SHADER_SHADER_SAMPLED_READ",
    ),
    Hazard(
        "SYNC-HAZARD-WRITE-AFTER-WRITE",
        "--translucent",
        f"{DEPTH_STORE}command: vkCmdEndRenderPass.*prior_usage: SYNC_IMAGE_LAYOUT_TRANSITION",
    ),
]


def commands() -> list[list[str]]:
    lines = [line for path in COMMAND_LISTS for line in path.read_text().splitlines()]
    return [line.split("|")[0].split() for line in lines if line and not line.startswith("#")]


def faults_of(program: Path, words: list[str], folder: Path, seen: set[Hazard]) -> list[str]:
    """Runs one command, and adds the known hazards that it shows to `seen`."""
    ran = subprocess.run(
        [program, *words], cwd=folder, env=os.environ | ENVIRONMENT, capture_output=True, text=True, check=False
    )
    faults = [f"exit status {ran.returncode}: {ran.stderr}"] if ran.returncode else []
    for message in MESSAGE.finditer(ran.stdout + ran.stderr):
        known = {h for h in KNOWN if h.id == message[1] and h.flag in words and re.search(h.pattern, message[0])}
        seen |= known
        if not known:
            faults.append(message[0])
    return faults


def main() -> int:
    program = Path(sys.argv[1]).resolve()
    seen: set[Hazard] = set()
    passed = failed = 0
    with tempfile.TemporaryDirectory() as name:
        folder = Path(shutil.copytree(RELEASE / "files", Path(name) / "files"))
        for words in commands():
            faults = faults_of(program, words, folder, seen)
            print("FAILED" if faults else "ok    ", *words, flush=True)
            for fault in faults[:3]:
                print(f"    {fault}")
            passed, failed = passed + (not faults), failed + bool(faults)
    # wgpu goes on silently without the layer, so silence proves nothing unless these were heard.
    for hazard in set(KNOWN) - seen:
        print(f"FAILED to see {hazard.id} with {hazard.flag}: the layer is not running, or the hazard is gone")
        failed += 1
    print(f"{passed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
