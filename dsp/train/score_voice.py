#!/usr/bin/python3
"""Scores voice models. See docs/voice.md."""

import loop
from voice.score import main

if __name__ == "__main__":
    loop.run(main)
