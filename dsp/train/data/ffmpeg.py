"""Runs the ffmpeg command."""

import subprocess

from gguf_file import FileError


def ffmpeg(options: list[str], data: bytes = b"") -> bytes:
    """From its standard input to its standard output."""
    result = subprocess.run(["ffmpeg", "-nostdin", "-v", "error", *options], input=data,
                            capture_output=True)
    if result.returncode:
        raise FileError(f"FFmpeg failed: {result.stderr.decode(errors='replace').strip()}")
    return result.stdout
