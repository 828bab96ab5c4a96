#!/usr/bin/python3
"""Runs voice/score.py, with the shared modules of this folder on Python's path."""

import loop
from voice.score import main

if __name__ == "__main__":
    loop.run(main)
