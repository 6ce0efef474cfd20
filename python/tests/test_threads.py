"""The GIL, Ctrl-C, threads, forking and the end of the interpreter."""

from concurrent.futures import ThreadPoolExecutor

import pytest

import dodona


def test_threads_solve_at_once_while_another_search_never_ends(sample, queens):
    endless = sample.solve("spin")
    with ThreadPoolExecutor(5) as threads:
        waiting = threads.submit(list, endless)
        sizes = threads.map(lambda n: len(list(queens.solve("queens(N, B)", bind={"N": n}))), [5, 6, 7, 8] * 3)
        assert list(sizes) == [10, 4, 40, 92] * 3
        assert sample.count("digit(X)") == 10
        endless.cancel()
        assert isinstance(waiting.exception(), dodona.Cancelled)


@pytest.mark.parametrize(
    "work",
    [
        'sample.count("spin", threads=2)',
        'list(sample.solve("spin", threads=2))',
        'collections.deque(sample.solve("from(0, X)", threads=2), 0)',
    ],
)
def test_ctrl_c_ends_the_search_and_its_threads(python, work):
    script = f"""
        try:
            threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
            {work}
        except KeyboardInterrupt as interrupt:
            kept = interrupt
        wait_for_searches()
        print(sample.count("digit(X)"))
    """
    assert python(script) == "10\n"


def test_an_interrupt_ends_the_search_wherever_it_lands(python):
    script = """
        import itertools

        signal.signal(signal.SIGALRM, signal.default_int_handler)
        for _ in range(100):
            answers = sample.solve("from(0, X)", threads=1)
            next(answers)
            try:
                collections.deque(itertools.chain(map(signal.setitimer, [signal.ITIMER_REAL], [0.002]), answers), 0)
            except KeyboardInterrupt as interrupt:
                # Had this process been held up, the interrupt would have come before it read on.
                is_inside = interrupt.__traceback__.tb_next is not None
            assert not is_inside or next(answers, None) is None
        print("ended")
    """
    assert python(script) == "ended\n"


def test_ctrl_c_does_not_wait_for_loading(python):
    script = """
        os.mkfifo("endless.dod")
        try:
            threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
            dodona.Program.load("endless.dod")
        except KeyboardInterrupt:
            print("interrupted")
    """
    assert python(script) == "interrupted\n"


@pytest.mark.parametrize("stop", ["del answers", "answers.close()", "next(answers); del answers"])
def test_dropping_or_closing_ends_the_threads(python, stop):
    script = f"""
        gc.disable()
        answers = sample.solve("lone(X)", threads=2)
        {stop}
        wait_for_searches()
        print("ended")
    """
    assert python(script) == "ended\n"


def test_the_interpreter_exits_in_the_middle_of_searches(python):
    script = """
        for query in "spin", "from(0, X)":
            threading.Thread(target=collections.deque, args=[sample.solve(query), 0], daemon=True).start()
        unread = sample.solve("lone(X)", checkpoint="saved")
        print(next(unread))
    """
    assert python(script) == "{'X': 1}\n"


def test_a_forked_child_can_use_its_parents_program(python):
    script = """
        sample.count("digit(X)")
        warnings.simplefilter("ignore", DeprecationWarning)
        if child := os.fork():
            os.waitpid(child, 0)
        else:
            print(sample.count("digit(X)"))
    """
    assert python(script) == "10\n"


@pytest.mark.parametrize("before", ["pass", "next(answers)"])
def test_a_forked_child_cannot_read_its_parents_answers(python, before):
    script = f"""
        warnings.simplefilter("ignore", DeprecationWarning)
        answers = sample.solve("from(0, X)", limit=100000)
        {before}
        if os.fork():
            os.wait()
            print(list(answers)[-1])
        else:
            try:
                next(answers)
            except dodona.SearchError as error:
                print(error.code)
    """
    assert python(script) == "forked\n{'X': 99999}\n"


@pytest.mark.parametrize("functions", ["None", "{'same(int) =>> int': abs}"])
def test_programs_at_rest_add_no_threads(python, functions):
    script = f"""
        sample.count("digit(X)")
        alone = len(os.listdir("/proc/self/task"))
        programs = [dodona.Program(f"p({{n}}).", functions={functions}) for n in range(50)]
        print(sum(program.count("p(X)") for program in programs))
        while len(os.listdir("/proc/self/task")) > alone:
            time.sleep(0.01)
        del programs, sample
        wait_for_searches()
    """
    assert python(script) == "50\n"


def test_functions_that_block_hold_up_no_other_program(python):
    script = """
        entered, released = threading.Event(), threading.Event()

        def block(n):
            entered.set()
            released.wait()
            return n

        blocking = dodona.Program("", functions={"block(int) =>> int": block})
        searches = [blocking.solve("X = block(1)") for _ in range(os.cpu_count())]
        entered.wait()
        print(sample.count("digit(X)"))
        released.set()
        assert all(list(answers) == [{"X": 1}] for answers in searches)
    """
    assert python(script) == "10\n"
