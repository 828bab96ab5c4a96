#!/usr/bin/python3
"""Runs ps/material.py, with the shared modules of this folder on Python's path."""

import loop
from ps.material import main

if __name__ == "__main__":
    loop.run(main)
