#!/usr/bin/python3
"""Runs steering/train.py, with the shared modules of this folder on Python's path."""

import loop
from steering.train import main

if __name__ == "__main__":
    loop.run(main)
