"""A search's limit on memory holds for the process, and what it used goes back to the system."""

import pytest

LIMIT = 128
MARGIN = 48
PROGRAM = "grow(L) :- grow([x|L]). deep(N) :- M is N + 1, deep(M), M > 0."


@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.parametrize("query", ["grow([])", "between(1, 50, _), deep(0)", "findall(f(X, X), between(1, inf, X), _)"])
def test_the_peak_is_near_the_limit_and_does_not_stay(python, query, threads):
    script = f"""
        def mebibytes(field):
            return next(int(line.split()[1]) >> 10 for line in open("/proc/self/status") if line.startswith(field))

        # After freeing such a block, glibc keeps others of up to its size.
        bytes(30 << 20)
        program = dodona.Program("{PROGRAM}", dialect="prolog")
        before = mebibytes("VmRSS")
        for _ in range(2):
            try:
                program.count("{query}", memory="{LIMIT}MiB", threads={threads})
            except dodona.OutOfMemory:
                wait_for_searches()
                print(mebibytes("VmHWM") - before, mebibytes("VmRSS") - before)
    """
    _, _, peak, kept = map(int, python(script).split())
    assert peak <= LIMIT + MARGIN
    assert kept <= MARGIN
