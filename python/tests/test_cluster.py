"""`dodona.cluster` gives the answers of one process, whatever becomes of the workers."""

import io
import os
import signal
import threading
import time
from itertools import islice

import pytest
from clusters import local_client, wait_until
from distributed import Client

import dodona
from dodona import cluster

SEARCHES = ["deepening", "depth"]
# Answers at uneven depths, with a call of the host on the way to each.
DIGITS = """
pred digit(int).
digit(0). digit(1). digit(2). digit(3). digit(4). digit(5). digit(6). digit(7). digit(8). digit(9).
pred down(int).
down(0).
down(N) :- N > 0, down(N - 1).
pred number(int).
number(N) :- digit(A), digit(B), digit(C), N = visit(100 * A + 10 * B + C), down(A * B + C).
"""
PROLOG = "loop :- loop. spin(N) :- ( N > 0 -> M is N - 1, spin(M) ; true )."


@pytest.fixture(scope="module")
def client():
    with local_client(2) as client:
        yield client


def numbers(visit=lambda n: n):
    return dodona.Program(DIGITS, functions={"visit(int) =>> int": visit})


def outcome(answers):
    return [(answer, answer.depth) for answer in answers], answers.end


def is_idle(client):
    return not any(client.run(lambda dask_worker: dask_worker.state.executing_count or len(dask_worker.data)).values())


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("options", [{}, {"limit": 100}, {"max_depth": 30}, {"distinct": True}])
def test_answers_are_those_of_one_process(client, search, options):
    program, options = numbers(lambda n: n % 700), {"search": search, **options}
    found = outcome(cluster.solve(client, program, "number(N)", shard_time=0.02, **options))
    assert found == outcome(program.solve("number(N)", **options))
    assert len(found[0]) >= 100


def test_answers_come_with_their_derivations(client, queens):
    found = list(cluster.solve(client, queens, "queens(6, B)", explain=True, shard_time=0))
    assert [answer.derivation for answer in found] == [a.derivation for a in queens.solve("queens(6, B)", explain=True)]
    assert all(answer.derivation for answer in found)


@pytest.mark.parametrize("search", SEARCHES)
def test_counting_takes_bound_values(client, queens, search):
    assert cluster.count(client, queens, "queens(N, B)", bind={"N": 10}, search=search) == 724


def test_a_shard_uses_all_threads_of_its_worker(tmp_path):
    def visit(n):
        (tmp_path / str(threading.get_ident())).touch()
        time.sleep(0.001)
        return n

    with local_client(1, threads=3) as client:
        assert cluster.count(client, numbers(visit), "number(N)", shard_time=60) == 1000
    assert len(list(tmp_path.iterdir())) == 3


def test_output_and_an_error_come_in_their_place(client):
    program = dodona.Program(PROLOG, dialect="prolog")
    query = "between(1, 300, X), spin(3000), write(X), nl, X > 250, ( X > 270 -> throw(late) ; true )"
    output, found = io.StringIO(), []
    with pytest.raises(dodona.SearchError, match="late"):
        found.extend(answer["X"] for answer in cluster.solve(client, program, query, output=output, shard_time=0.05))
    assert (found, output.getvalue().split()) == (list(range(251, 271)), [str(x) for x in range(1, 272)])


@pytest.mark.parametrize("search", SEARCHES)
def test_a_worker_is_killed_in_mid_search(client, tmp_path, search):
    killed = tmp_path / "killed"

    def visit(n):
        if n == 555 and not killed.exists():
            killed.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return n

    found = outcome(cluster.solve(client, numbers(visit), "number(N)", search=search, shard_time=0.02))
    assert killed.exists()
    assert found == outcome(numbers().solve("number(N)", search=search))
    client.wait_for_workers(2)


def test_a_search_goes_on_while_dask_spills_it(tmp_path):
    held, spilled = tmp_path / "held", tmp_path / "spilled"

    def visit(n):
        held.touch()
        while not spilled.exists():
            time.sleep(0.01)
        time.sleep(0.001)
        return n

    def spill(dask_worker):
        while dask_worker.data.fast:
            dask_worker.data.evict()
        return list(dask_worker.data.slow)

    with local_client(1) as client:
        answers = cluster.solve(client, numbers(visit), "number(N)", search="depth", shard_time=0.05)
        wait_until(held.exists)
        [keys] = client.run(spill).values()
        spilled.touch()
        assert any(key.startswith("dodona-prepare") for key in keys)
        assert outcome(answers) == outcome(numbers().solve("number(N)", search="depth"))


def test_workers_join_before_and_in_mid_search(tmp_path):
    joined = tmp_path / "joined"

    def visit(n):
        (tmp_path / f"{os.getpid()}.pid").touch()
        while not joined.exists():
            time.sleep(0.01)
        # Slow until the second worker has taken a part.
        time.sleep(0.005 if len(list(tmp_path.glob("*.pid"))) < 2 else 0)
        return n

    with local_client(0) as client:
        answers = cluster.solve(client, numbers(visit), "number(N)", search="depth", shard_time=0.1)
        client.cluster.scale(1)
        wait_until(lambda: any(tmp_path.iterdir()))
        client.cluster.scale(2)
        client.wait_for_workers(2)
        joined.touch()
        assert outcome(answers) == outcome(numbers().solve("number(N)", search="depth"))
    assert len(list(tmp_path.glob("*.pid"))) == 2


def test_a_search_that_cannot_spread_is_right_and_says_why(client):
    program = dodona.Program(PROLOG, dialect="prolog")
    query = "aggregate_all(count, (between(1, 3000, _), spin(3000)), N)"
    with pytest.warns(dodona.ProgramWarning, match="inside a guard") as caught:
        assert list(cluster.solve(client, program, query, shard_time=0.02)) == [{"N": 3000}]
    assert [warning.message.code for warning in caught] == ["not-spread"]


@pytest.mark.filterwarnings("ignore::dodona.ProgramWarning")
def test_endless_shards_stop_with_their_search(client):
    program = dodona.Program(PROLOG, dialect="prolog")
    with pytest.raises(dodona.Timeout):
        cluster.count(client, program, "loop ; loop", timeout=0.5)
    wait_until(lambda: is_idle(client))
    answers = cluster.solve(client, program, "X = 1 ; loop ; loop")
    assert next(answers) == {"X": 1}
    wait_until(lambda: not is_idle(client))
    del answers
    wait_until(lambda: is_idle(client))


def test_a_checkpoint_outlives_its_client_and_suits_one_machine(client, tmp_path):
    program, query = dodona.Program(PROLOG, dialect="prolog"), "between(1, inf, X), spin(20000)"
    saved, found = tmp_path / "saved", []
    with Client(client.scheduler.address, set_as_default=False) as other:
        answers = cluster.solve(other, program, query, checkpoint=saved, shard_time=0.05)
        found.extend(islice(answers, 20))
    with pytest.raises(dodona.SearchError, match="closed") as raised:
        found.extend(answers)
    assert raised.value.code == "cluster"
    with program.solve(query, checkpoint=saved) as answers:
        found.extend(islice(answers, 20))
    with cluster.solve(client, program, query, checkpoint=saved, shard_time=0.05) as answers:
        found.extend(islice(answers, 200))
    assert found == [{"X": x} for x in range(1, len(found) + 1)]


def test_a_worker_of_another_version_is_refused(client, queens):
    def claim(version):
        import dodona._native

        dodona._native.VERSION = version

    client.run(claim, "0.0.1")
    try:
        with pytest.raises(dodona.SearchError, match=r"worker tcp://127.0.0.1.*but the worker has 0\.0\.1"):
            cluster.count(client, queens, "queens(6, B)")
    finally:
        client.run(claim, dodona.__version__)


def test_what_cannot_be_sent_is_refused_at_once(client, queens):
    lock = threading.Lock()
    with pytest.raises(dodona.ProgramError, match="cannot be sent to the workers"):
        cluster.solve(client, numbers(lambda n: lock and n), "number(N)")
    with pytest.raises(dodona.ProgramError, match="cannot be profiled"):
        cluster.solve(client, queens, "queens(6, B)", profile=True)
    with pytest.raises(ValueError, match="shard_time"):
        cluster.solve(client, queens, "queens(6, B)", shard_time=-1)
    with pytest.raises(TypeError, match="Client"):
        cluster.solve(client.scheduler.address, queens, "queens(6, B)")
