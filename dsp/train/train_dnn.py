#!/usr/bin/python3
"""Runs dnn/train.py, with the shared modules of this folder on Python's path."""

import loop
from dnn.train import main

if __name__ == "__main__":
    loop.run(main)
