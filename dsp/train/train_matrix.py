#!/usr/bin/python3
"""Runs steering/detector.py, with the shared modules of this folder on Python's path."""

import loop
from steering.detector import main

if __name__ == "__main__":
    loop.run(main)
