"""`python -m dodona.cluster` writes what `dodona solve` writes, and exits as it does."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from clusters import local_client, wait_until
from conftest import ROOT

import dodona

QUEENS = str(ROOT / "examples/queens.dod")
COMMAND = [sys.executable, "-m", "dodona.cluster"]
ENVIRONMENT = os.environ | {
    "PYTHONPATH": str(Path(dodona.__file__).parents[1]),
    "DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "10s",
}


@pytest.fixture(scope="module")
def scheduler():
    with local_client(2) as client:
        yield ["--scheduler", client.scheduler.address, "--shard-time", "100ms"]


def run(words, cwd=None, **environment):
    done = subprocess.run(words, capture_output=True, text=True, cwd=cwd, env=ENVIRONMENT | environment)
    return done.returncode, done.stdout, done.stderr


def solve(*words, cwd=None):
    binary = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "debug/dodona"
    assert binary.exists(), "these tests compare with the command itself: run `cargo build` first"
    return run([binary, "solve", *words], cwd)


@pytest.mark.parametrize(
    ("status", "words"),
    [
        (3, [str(ROOT / "tests/programs/guards.pl")]),
        (3, [QUEENS, "-q", "queens(8, B)", "--max-depth", "20", "--count"]),
        (0, [QUEENS, "-q", "queens(9, B)", "--format", "jsonl", "--limit", "300"]),
        (2, [QUEENS, "-q", "queens(a, B)", "--format", "jsonl"]),
    ],
)
def test_it_does_what_solve_does(scheduler, status, words):
    expected = solve(*words)
    assert run([*COMMAND, *words, *scheduler]) == expected
    assert expected[0] == status


def test_local_workers_run_the_queries_of_a_program_with_includes(tmp_path):
    (tmp_path / "main.dod").write_text(":- include('queens.dod').\n?- queens(7, B).\n?- queens(3, B).\n")
    shutil.copy(QUEENS, tmp_path)
    assert run([*COMMAND, "main.dod", "--local", "2"], tmp_path) == solve("main.dod", cwd=tmp_path)


@pytest.mark.parametrize("search", ["deepening", "depth"])
def test_the_driver_is_killed_in_mid_search(scheduler, tmp_path, search):
    words = [QUEENS, "-q", "queens(12, B)", "--search", search]
    saved, output = tmp_path / "saved", tmp_path / "output"
    saving = [*COMMAND, *words, *scheduler, "--checkpoint", saved, "--output", output, "--checkpoint-every", "10ms"]
    for stop, checkpoints in [(signal.SIGKILL, 12), (signal.SIGINT, 3)]:
        seen = set()
        with subprocess.Popen(
            [*saving, "--engine", "interpreter"], env=ENVIRONMENT, stderr=subprocess.DEVNULL
        ) as driver:
            try:
                wait_until(lambda: saved.exists() and (seen.add(saved.read_bytes()) or len(seen) > checkpoints))  # noqa: B023
            finally:
                driver.send_signal(stop)
        assert driver.returncode == (130 if stop == signal.SIGINT else -stop)
    assert run(saving)[:2] == (0, "")
    assert output.read_text() == solve(*words)[1]
    assert not saved.exists()


def test_a_kept_checkpoint_opens_and_no_other_does(scheduler, tmp_path):
    # It was left by this command, in mid-search.
    sample = (ROOT / "tests/programs/format-1-cluster.checkpoint").read_bytes()
    (tmp_path / "row.pl").write_text("row(N, N).\nrow(N, X) :- N < 3000, M is N + 1, row(M, X).\n")
    saved = tmp_path / "saved"

    def resume(content, query="row(1, X), between(X, 3000, Y)"):
        saved.write_bytes(content)
        return run([*COMMAND, "row.pl", "-q", query, "--count", "--checkpoint", "saved", *scheduler], tmp_path)

    for content, query, why in [(sample, ["row(1, X)"], "another search"), (sample[:-1], [], "damaged")]:
        status, output, errors = resume(content, *query)
        assert (status, output, saved.read_bytes()) == (2, "", content)
        assert why in errors
    assert resume(sample) == (0, "4501500\n", "")


def test_it_needs_one_place_to_run():
    for place in [[], ["--local", "0"], ["--scheduler", ""], ["--local", "1", "--scheduler", "tcp://127.0.0.1:1"]]:
        status, output, errors = run([*COMMAND, QUEENS, *place])
        assert (status, output) == (2, "")
        assert "--local" in errors


def test_a_scheduler_that_does_not_answer_is_named():
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        words = [*COMMAND, QUEENS, "--format", "jsonl", "--scheduler", address]
        status, output, _ = run(words, DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT="200ms")
    fault, end = map(json.loads, output.splitlines())
    assert (status, fault["code"], end["status"]) == (2, "cluster", "error")
    assert f"cannot reach the scheduler {address}" in fault["message"]
