"""Programs that several tests use, and a way to run a script in a process of its own."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import dodona

ROOT = Path(__file__).parents[2]

PRELUDE = f"""
import collections, gc, os, signal, threading, time, warnings
import dodona

signal.signal(signal.SIGINT, signal.default_int_handler)
sample = dodona.Program.load({str(ROOT / "tests/programs/sample.dod")!r})

def wait_for_searches():
    while len(os.listdir("/proc/self/task")) > 1:
        time.sleep(0.01)
"""


@pytest.fixture(scope="session")
def queens() -> dodona.Program:
    return dodona.Program.load(ROOT / "examples/queens.dod")


@pytest.fixture(scope="session")
def sample() -> dodona.Program:
    return dodona.Program.load(ROOT / "tests/programs/sample.dod")


@pytest.fixture(scope="session")
def prolog() -> dodona.Program:
    return dodona.Program("spin :- spin.", dialect="prolog")


@pytest.fixture
def python(tmp_path):
    """Runs a script after `PRELUDE` in `tmp_path`, and gives what it prints. It must exit with no complaint."""

    def run(script: str) -> str:
        command = [sys.executable, "-c", PRELUDE + textwrap.dedent(script)]
        environment = os.environ | {"PYTHONPATH": str(ROOT / "python")}
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=60)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout

    return run
