"""Programs that several tests use."""

from pathlib import Path

import pytest

import dodona

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def queens() -> dodona.Program:
    return dodona.Program.load(ROOT / "examples/queens.dod")


@pytest.fixture(scope="session")
def sample() -> dodona.Program:
    return dodona.Program.load(ROOT / "tests/programs/sample.dod")


@pytest.fixture(scope="session")
def prolog() -> dodona.Program:
    return dodona.Program("spin :- spin.", dialect="prolog")
