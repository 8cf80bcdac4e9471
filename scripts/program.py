"""Finds the program for the other scripts."""

import functools
import json
import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


@functools.cache
def missfit():
    """The path in $MISSFIT, or else that of a fresh release build."""
    if "MISSFIT" in os.environ:
        return os.environ["MISSFIT"]
    build = ["cargo", "build", "--release", "--quiet", "--message-format=json-render-diagnostics"]
    messages = subprocess.run(build, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout
    return next(filter(None, (json.loads(line).get("executable") for line in messages.splitlines())))
