"""Python functions as functions of the host."""

import math
import pickle
import threading
import traceback

import pytest

import dodona
from dodona import Atom, Program, Term

TEXT = """
constructors shape => dot, box(int, list(atom)).
pred range(int, int, int).
range(Lo, Hi, Lo) :- Lo =< Hi.
range(Lo, Hi, X) :- Lo < Hi, range(Lo + 1, Hi, X).
"""


def test_a_function_takes_and_gives_python_values():
    def label(shape, flag):
        assert (shape, flag) == (Term("box", [2**70 + 1, [Atom("a")]]), True)
        return Term("box", [-shape.args[0], ["new text", *shape.args[1]]])

    program = Program(TEXT, functions={"label(shape, bool) =>> shape": label})
    answers = program.solve("S = label(box(N + 1, ['a']), 1 < 2)", bind={"N": 2**70})
    assert list(answers) == [{"S": Term("box", [-(2**70) - 1, [Atom("new text"), Atom("a")]])}]


def test_functions_pickle_with_their_program():
    program = pickle.loads(pickle.dumps(Program(TEXT, functions={"gcd(int, int) =>> int": math.gcd})))
    assert program.count("range(1, 3000, X), gcd(X, 3000) = 1", threads=3) == 800


@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.parametrize("kind", [KeyError, StopIteration, SystemExit])
def test_the_first_exception_in_order_is_the_cause(threads, kind):
    def check(number):
        if number >= 50:
            error = kind("too large")
            error.number = number
            raise error
        return True

    program, found = Program(TEXT, functions={"check(int) =>> bool": check}), []
    with pytest.raises(dodona.SearchError, match="too large") as raised:
        found.extend(program.solve("range(1, 500, X), check(X)", threads=threads))
    cause = raised.value.__cause__
    assert (len(found), raised.value.code, type(cause), cause.number) == (49, "host-function", kind, 50)
    assert traceback.extract_tb(cause.__traceback__)[-1].name == "check"
    assert program.count("check(1)") == 1


@pytest.mark.parametrize(("result", "message"), [(None, "NoneType"), ("1", "int"), (1.0, "int"), (True, "int")])
def test_a_result_of_another_type_is_an_error(result, message):
    with pytest.raises(dodona.SearchError, match=message):
        Program("", functions={"f(int) =>> int": lambda _: result}).count("X = f(1)")


def test_a_faulty_declaration_is_refused():
    with pytest.raises(dodona.ProgramError, match="integer"):
        Program("", functions={"f(integer) =>> int": abs})
    with pytest.raises(TypeError, match="functions is like"):
        Program("", functions={"f(int) =>> int": 1})


def test_a_function_may_search_its_own_program():
    program = Program(TEXT, functions={"size(int) =>> int": lambda n: program.count("range(1, N, _)", {"N": n})})
    assert program.count("range(1, 100, X), size(X) = X") == 100


def test_a_search_can_be_left_in_the_middle_of_a_call():
    entered, released = threading.Event(), threading.Event()
    functions = {"wait(int) =>> bool": lambda _: entered.set() or released.wait()}
    program = Program("", functions=functions)
    answers = program.solve("wait(1)")
    entered.wait()
    del answers
    released.set()
    assert program.count("wait(2)") == 1


def test_ctrl_c_and_exit_do_not_wait_for_a_call_that_never_returns(python):
    script = """
        def hang(_):
            signal.raise_signal(signal.SIGINT)
            threading.Event().wait()

        try:
            dodona.Program("", functions={"hang(int) =>> bool": hang}).count("hang(1)")
        except KeyboardInterrupt:
            print("interrupted")
    """
    assert python(script) == "interrupted\n"


def test_the_interpreter_exits_while_functions_are_being_called(python):
    script = """
        called = threading.Event()
        functions = {"never(int) =>> bool": lambda n: called.set() or sum(range(5000)) < 0}
        program = dodona.Program("p(N) :- never(N) ; p(N + 1) ; p(N + 2).", functions=functions)
        answers = program.solve("p(0)", threads=4)
        print(called.wait())
    """
    for _ in range(5):
        assert python(script) == "True\n"
