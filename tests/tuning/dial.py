"""A cheap controller whose best options are known, and which misbehaves on request.

It wastes cooling power in proportion to (x - 0.3)², so x = 0.3 uses the least hydrogen. `idle` does
nothing. With DIAL_LOG set, each run adds its process to that file, and those after the first
DIAL_FREE_RUNS stall for as long as the file DIAL_LOG.gate exists.
"""

import ctypes
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

from hydrail import Command


class Dial:
    def __init__(self, briefing):
        self.briefing, self.options = briefing, briefing.settings.options
        if log := os.environ.get("DIAL_LOG"):
            note_start(Path(log))

    def step(self, now):
        if fault := self.options.get("fault"):
            misbehave(fault)
        if self.options.get("x", 0) > self.options.get("fails_above", 1):
            raise ValueError("x is too high")
        train, speed_mps = self.briefing.train, now.speed_mps
        left_m = self.briefing.stops[now.next_stop].position_m - now.position_m
        cruising = self.options.get("cruise_mps", 4) - speed_mps
        stopping = (0.8 * max(left_m, 0)) ** 0.5 - speed_mps - 0.4
        force_n = train.inertia_kg * min(cruising, stopping, 0.4) + train.resistance_n(speed_mps)
        return Command(
            motor_force_n=max(force_n, 0),
            brake_force_n=max(-force_n, 0),
            heat_removal_w=30e3 * (self.options.get("x", 0.3) - 0.3) ** 2,
        )


def note_start(log):
    with log.open("a") as file:
        print(os.getpid(), file=file)
    if len(log.read_text().split()) > int(os.environ.get("DIAL_FREE_RUNS", 0)):
        while log.with_suffix(".gate").exists():
            if "DIAL_HOLDS_GIL" in os.environ:
                ctypes.PyDLL(None).sleep(600)
            time.sleep(0.02)


def misbehave(fault):
    match fault:
        case "raises":
            raise ValueError("=1+1\r=2;=3 \udc80" + "!" * 5000)
        case "exits":
            os._exit(7)
        case "segfaults":
            os.kill(os.getpid(), signal.SIGSEGV)
        case "hangs":
            subprocess.run([sys.executable, "-c", "import time; time.sleep(600)"])
        case "chatters":
            print("noise")
            os.write(2, b"noise" * 1000)
        case "threads":
            raise ValueError(" ".join(f"{k}={v}" for k, v in os.environ.items() if "THREADS" in k))
