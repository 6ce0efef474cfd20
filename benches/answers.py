"""What Python adds to a search: taking a million answers against counting them, calls of the host, and Ctrl-C.

python/develop --release && PYTHONPATH=python python3 benches/answers.py
"""

import signal
import threading
import time
from collections import deque
from statistics import median

import dodona

RUNS = 5
TEXT = """
constructors tree => leaf, node(tree, int, tree).
digit(0). digit(1). digit(2). digit(3). digit(4). digit(5). digit(6). digit(7). digit(8). digit(9).
digits(A, B, C, D, E, F) :- digit(A), digit(B), digit(C), digit(D), digit(E), digit(F).
spin :- spin.
"""
MILLION = "digits(_A, _B, _C, _D, _E, _F)"
ANSWERS = {
    "an integer": f"{MILLION}, X = _A + _B + _C + _D + _E + _F",
    "six variables": MILLION.replace("_", ""),
    "a list of six": f"{MILLION}, X = [_A, _B, _C, _D, _E, _F]",
    "a tree of three": f"{MILLION}, X = node(node(leaf, _A, leaf), _B, node(leaf, _F, leaf))",
}


def seconds(work, *arguments):
    def once():
        started = time.perf_counter()
        work(*arguments)
        return time.perf_counter() - started

    return median(once() for _ in range(RUNS))


def delay_of_ctrl_c(program):
    pressed = []

    def press():
        pressed.append(time.perf_counter())
        signal.raise_signal(signal.SIGINT)

    threading.Timer(0.25, press).start()
    try:
        program.count("spin")
    except KeyboardInterrupt:
        return time.perf_counter() - pressed[0]


def main():
    signal.signal(signal.SIGINT, signal.default_int_handler)
    program = dodona.Program(TEXT, functions={"same(int) =>> int": lambda number: number})
    print(f"{'a million answers':20}{'count':>8}{'take':>8}{'keep':>8}  (seconds, median of {RUNS})")
    for name, query in ANSWERS.items():
        counting = seconds(program.count, query)
        taking = seconds(lambda query: deque(program.solve(query), 0), query)
        keeping = seconds(lambda query: list(program.solve(query)), query)
        print(f"{name:20}{counting:8.2f}{taking:8.2f}{keeping:8.2f}")
    calls = "digits(0, _B, _C, _D, _E, _F), same(_F) = _F"
    print(f"a call of a Python function: {seconds(program.count, calls) * 10:.1f} microseconds")
    print(f"Ctrl-C, the slowest of 20: {max(delay_of_ctrl_c(program) for _ in range(20)):.3f} s")


if __name__ == "__main__":
    main()
