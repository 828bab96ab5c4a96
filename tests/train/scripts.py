"""Runs the scripts of dsp/train as their users do."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]


def run_script(name, *arguments):
    return subprocess.run([sys.executable, ROOT / "dsp/train" / name, *arguments],
                          capture_output=True, text=True)


def script_output(name, *arguments):
    """Of a run that must succeed."""
    result = run_script(name, *arguments)
    if result.returncode:
        raise AssertionError(f"{name} failed: {result.stderr}")
    return result.stdout
