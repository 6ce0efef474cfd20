"""Values: how they come out of answers and go into `bind`, and how the classes behave."""

import copy
import math
import pickle
import random
import threading
from array import array

import pytest

import dodona
from dodona import Atom, Term, Var

DEEP = 100_000


def echo(program, value):
    return next(program.solve("Y = X", bind={"X": value}))["Y"]


def nested(depth, leaf="z"):
    term = Atom(leaf)
    for _ in range(depth):
        term = Term("s", [term])
    return term


def random_value(choose, depth):
    kind = choose.randrange(7 if depth else 5)
    if kind > 4:
        parts = [random_value(choose, depth - 1) for _ in range(choose.randrange(4))]
        return Term(choose.choice(["f", "-", "a b", "{}"]), parts) if parts and kind == 5 else parts
    integer = choose.choice([1, -1]) * (2 ** choose.choice([0, 7, 31, 60, 63, 64, 200]) + choose.randint(-1, 1))
    atom = Atom(choose.choice(["a", "B", "", "é\n", "-", "|", "it's"]))
    return [integer, choose.uniform(-1e3, 1e3), choose.random() < 0.5, atom, Var(1)][kind]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-3", -3),
        ("-18446744073709551616", -(2**64)),
        ("2.5", 2.5),
        ("true", True),
        ("false", False),
        ("'a b'", Atom("a b")),
        ("[]", []),
        ("[1, [a], 2.0]", [1, [Atom("a")], 2.0]),
        ("f(_A, _B, _A)", Term("f", [Var(1), Var(2), Var(1)])),
        ("[1, 2|_]", Term(".", [1, Term(".", [2, Var(1)])])),
    ],
)
def test_each_kind_of_term_has_its_python_value(prolog, text, value):
    found = next(prolog.solve(f"X = {text}"))["X"]
    assert (found, repr(found)) == (value, repr(value))
    assert repr(echo(prolog, value)) == repr(value)


def test_random_values_survive_binding_printing_and_pickling(prolog):
    choose = random.Random(8)
    for _ in range(300):
        value = Term("t", [random_value(choose, 4)])
        read = next(prolog.solve(f"X = ({value})".replace("_1", "_V")))["X"]
        for twin in echo(prolog, value), read, eval(repr(value)), pickle.loads(pickle.dumps(value)):
            assert (twin, hash(twin), repr(twin)) == (value, hash(value), repr(value))


def test_what_else_may_be_bound(prolog, sample):
    assert echo(sample, ("it's", "X), spin, (Y")) == [Atom("it's"), Atom("X), spin, (Y")]
    assert echo(sample, range(3)) == echo(sample, array("i", [0, 1, 2])) == [0, 1, 2]
    assert echo(prolog, [-math.inf, 1e300]) == [-math.inf, 1e300]
    assert math.isnan(echo(prolog, math.nan))
    shared = [1]
    assert echo(sample, [shared, shared]) == [[1], [1]]


def test_a_value_that_is_no_term_is_refused(sample):
    for value in None, {1}, b"text", [1, {}], Term("s", [object()]), iter([1]):
        with pytest.raises(TypeError, match=r"bind\['X'\] holds a value of type"):
            echo(sample, value)
    with pytest.raises(TypeError, match="names of variables"):
        sample.solve("X = 1", bind={1: 1})
    cycle = []
    cycle.append(Term("f", [cycle]))
    for use in lambda term: echo(sample, term), hash, repr, str, pickle.dumps:
        with pytest.raises(ValueError, match="contains itself"):
            use(cycle[0])


def test_terms_work_in_match(sample):
    match next(sample.solve("P = pair(s(N), ['a'])")):
        case {"P": Term("pair", [Term("s", [Var(number)]), [Atom(name)]])}:
            assert (number, name) == (1, "a")
        case other:
            pytest.fail(f"{other} does not match")


def test_terms_print_as_the_language_writes_them():
    term = Term("-", [Term("&", [Atom("A"), Var(2)]), [1, True]])
    assert str(term) == "&('A',_2)-[1,true]"
    assert dodona.Program("op(400, yfx, &).").show(term) == "'A'&_2-[1,true]"
    assert repr(term) == "Term('-', [Term('&', [Atom('A'), Var(2)]), [1, True]])"


def test_terms_compare_as_terms():
    arguments = [Var(1), Var(2), 1.0, 1, 2, Atom("a"), True, [], [0], Term("g", [0]), Term("f", [0, 0])]
    terms = [Var(9), Atom("a"), Atom("b"), *(Term("f", [argument]) for argument in arguments)]
    assert sorted(random.Random(1).sample(terms, len(terms))) == terms
    assert len({*terms, *copy.deepcopy(terms)}) == len(terms)
    assert Term("f", ["a", (1,)]) == Term("f", [Atom("a"), [1]])
    assert Atom("a") != "a"
    assert Atom("b") >= Atom("a")


def test_terms_are_immutable_and_well_formed():
    with pytest.raises(AttributeError, match="immutable"):
        Atom("a").name = "b"
    with pytest.raises(ValueError, match="at least one argument"):
        Term("f", [])
    for make in lambda: Term("f", 1), lambda: Term("f", "ab"), lambda: Atom(1), lambda: Var("X"):
        with pytest.raises(TypeError):
            make()


def test_an_answer_is_a_dict_with_a_depth(sample):
    answer = list(sample.solve("join(V, U, [1])"))[1]
    for twin in answer, pickle.loads(pickle.dumps(answer)):
        assert (list(twin.items()), twin.depth) == ([("V", [1]), ("U", [])], 2)


def test_huge_values_need_no_stack(sample):
    results = []

    def use():
        term = echo(sample, nested(DEEP))
        results.append(term == nested(DEEP) == pickle.loads(pickle.dumps(term)) and hash(term) == hash(nested(DEEP)))
        results.append(term > nested(DEEP, "y"))
        results.append(str(term) == "s(" * DEEP + "z" + ")" * DEEP)
        results.append(repr(term) == "Term('s', [" * DEEP + "Atom('z')" + "])" * DEEP)
        results.append(echo(sample, range(1_000_000)) == list(range(1_000_000)))
        results.append(next(sample.solve(f"join(upto(1, {DEEP}), _, L)"))["L"].args[0] == 1)

    usual = threading.stack_size(4 << 20)
    thread = threading.Thread(target=use)
    thread.start()
    threading.stack_size(usual)
    thread.join()
    assert results == [True] * 6
