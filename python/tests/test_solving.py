"""Loading programs, the options of a search, and its errors."""

import io
import pickle
import sys
from datetime import timedelta

import pytest

import dodona
from dodona import Program


def values(answers, name="X"):
    return [answer[name] for answer in answers]


def test_solves_and_counts(queens):
    boards = values(queens.solve("queens(N, B)", bind={"N": 8}, limit=3), "B")
    assert boards == [[4, 2, 7, 3, 6, 8, 5, 1], [5, 2, 4, 7, 3, 8, 6, 1], [3, 5, 2, 8, 6, 4, 7, 1]]
    assert queens.count("queens(N, B)", bind={"N": 8}) == 92
    assert list(queens.solve("queens(3, B)")) == []
    assert list(queens.solve("queens(1, _)")) == [{}]
    assert [(query.variables, query.count()) for query in queens.queries()] == [(["Columns"], 4)]


@pytest.mark.parametrize("engine", ["auto", "interpreter", "native"])
@pytest.mark.parametrize("threads", [1, 3])
def test_many_answers_come_in_order(prolog, engine, threads):
    assert values(prolog.solve("between(1, 20000, X)", engine=engine, threads=threads)) == list(range(1, 20001))


def test_options_shape_the_search(sample):
    either = "(digit(X), X < 1 ; X = 7)"
    assert values(sample.solve(either, search="deepening", limit=None)) == [7, 0]
    assert values(sample.solve(either, search="depth")) == [0, 7]
    assert sample.count("digit(_), digit(X)", distinct=True) == 10
    assert sorted(values(sample.solve("digit(X)", unordered=True))) == list(range(10))
    answers = sample.solve("from(0, X)", max_depth=3)
    assert answers.end is None
    assert values(answers) == [0, 1, 2]
    assert (answers.end.status, answers.end.answers) == ("max_depth", 3)
    assert answers.end.stats.steps > 0


def test_confined_bounds_what_cannot_be_interrupted(prolog):
    assert prolog.count("_ is 2 ** 2000000") == 1
    with pytest.raises(dodona.Error):
        prolog.count("_ is 2 ** 2000000", confined=True)


@pytest.mark.parametrize("timeout", [0.05, "50ms", timedelta(seconds=0.05)])
def test_a_timeout_takes_each_form(sample, timeout):
    with pytest.raises(dodona.Timeout):
        sample.count("spin", timeout=timeout)


def test_a_timeout_follows_the_answers_before_it(sample):
    answers = sample.solve("lone(X)", timeout=2)
    assert next(answers) == {"X": 1}
    with pytest.raises(dodona.Timeout) as raised:
        next(answers)
    assert isinstance(pickle.loads(pickle.dumps(raised.value)), TimeoutError)
    assert (answers.end.status, list(answers)) == ("timeout", [])


@pytest.mark.parametrize("memory", [4 << 20, "4MiB"])
def test_memory_runs_out(sample, memory):
    with pytest.raises(dodona.OutOfMemory):
        sample.count("X = counting(0)", memory=memory, search="depth")


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"limt": 1}, TypeError, "no option 'limt'; did you mean 'limit'"),
        ({"count": True}, TypeError, r"call count\(\)"),
        ({"N": 8}, TypeError, "from bind={'N'"),
        ({"limit": -1}, ValueError, "limit must be a whole number.*not -1"),
        ({"limit": "3"}, TypeError, "limit must be a whole number.*not '3'"),
        ({"search": "wide"}, ValueError, "search must be 'deepening' or 'depth', not 'wide'"),
        ({"timeout": -1}, ValueError, "timeout must be seconds"),
        ({"timeout": float("nan")}, ValueError, "timeout must be seconds"),
        ({"timeout": "soon"}, ValueError, "timeout='soon': expected a number and a unit"),
        ({"memory": 1.5}, TypeError, "memory must be bytes"),
        ({"threads": 0}, dodona.ProgramError, "from 1 to 1024"),
        ({"output": "out.txt"}, TypeError, "output must be a file"),
        ({"checkpoint_every": 1}, TypeError, "needs checkpoint"),
    ],
)
def test_a_faulty_option_is_named(sample, options, error, message):
    with pytest.raises(error, match=message):
        sample.solve("true", **options)


def test_output_comes_in_order_with_the_answers(sample, capsys):
    query = "digit(X), X < 2, write(X), nl"
    for answer in sample.solve(query, search="depth"):
        print(answer)
    assert capsys.readouterr().out == "0\n{'X': 0}\n1\n{'X': 1}\n"
    assert sample.count(query, output=(file := io.StringIO())) == sample.count(query, output=False) == 2
    assert (file.getvalue(), capsys.readouterr().out) == ("0\n1\n", "")


def test_progress_and_stats_go_to_standard_error(queens, capsys):
    assert queens.count("queens(8, B)", progress=True) == 92
    assert "92 answers" in capsys.readouterr().err
    assert len(list(queens.solve("queens(8, B)", progress=True, limit=5, stats=True))) == 5
    printed = capsys.readouterr()
    assert (printed.out, "5/5" in printed.err, "steps=" in printed.err) == ("", True, True)


def test_answers_are_explained_and_searches_profiled(sample, capsys):
    assert next(sample.solve("digit(X)")).derivation is None
    answers = sample.solve("digit(X), X > 8, N = nested(0)", explain=True, profile=True)
    [derivation] = [answer.derivation for answer in pickle.loads(pickle.dumps(list(answers)))]
    steps = [(step.kind, step.goal, step.value) for step in derivation.steps]
    assert steps == [("clause", "digit(9)", None), ("rule", "nested(0)", "z")]
    assert "sample.dod:10" in str(derivation)
    assert answers.end.profile.costs[0][0] == "digit/1"
    assert "digit/1" in capsys.readouterr().err


def test_progress_says_what_to_install(queens, monkeypatch):
    monkeypatch.setitem(sys.modules, "tqdm.auto", None)
    with pytest.raises(ImportError, match=r"dodona\[progress\]"):
        queens.count("queens(4, B)", progress=True)


def test_a_static_error_carries_every_diagnostic_with_its_place():
    with pytest.raises(dodona.ProgramError) as raised:
        Program("pred p(int).\np(Lone).\np(true).\np(X) :- q(X).", name="mine.dod")
    for error in raised.value, pickle.loads(pickle.dumps(raised.value)):
        assert (error.code, error.file, error.line, error.column) == ("type-mismatch", "mine.dod", 3, 3)
        assert [diagnostic.severity for diagnostic in error.diagnostics] == ["warning", "error", "error"]
        assert error.message in str(error)
        assert "p(true)." in str(error)


def test_a_fault_in_a_query_or_a_bound_value_is_raised_at_once(sample):
    for query, bind, code in [("digit(", {}, "syntax"), ("digit(X)", {"X": "one"}, "type-mismatch")]:
        with pytest.raises(dodona.ProgramError) as raised:
            sample.solve(query, bind=bind)
        assert (raised.value.code, raised.value.file, raised.value.line) == (code, "<query>", 1)


def test_what_cannot_be_loaded(tmp_path):
    with pytest.raises(dodona.ProgramError, match="no such file") as raised:
        Program.load(tmp_path / "absent.dod")
    assert raised.value.line is None
    with pytest.raises(TypeError, match=r"Program\.load reads a file"):
        Program(tmp_path)
    with pytest.raises(ValueError, match="dialect must be"):
        Program("", dialect="lisp")


def test_a_run_time_error_follows_the_answers_before_it(sample, prolog):
    answers = sample.solve("faulty(_, X)")
    assert next(answers) == {"X": 1}
    with pytest.raises(dodona.SearchError) as raised:
        next(answers)
    assert raised.value.file.endswith("sample.dod")
    with pytest.raises(dodona.Halted) as raised:
        prolog.count("halt(3)")
    assert pickle.loads(pickle.dumps(raised.value)).status == 3


def test_warnings_are_issued_at_the_caller():
    with pytest.warns(dodona.ProgramWarning, match="used only once") as issued:
        program = Program("p(Lone).")
    assert (issued[0].filename, issued[0].message.column) == (__file__, 3)
    assert [warning.code for warning in program.warnings] == ["singleton-variable"]


def test_programs_and_queries_pickle_with_their_included_files(tmp_path):
    files = {"main.dod": ":- include('part').\n?- p(X), X > 1.", "part.dod": "p(1). p(2).", "more.dod": "p(3)."}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    program = Program.load(tmp_path / "main.dod", tmp_path / "more.dod")
    saved = pickle.dumps([program, program.queries()[0], program.query("p(X), X < N", {"N": 3})])
    for name in files:
        (tmp_path / name).unlink()
    program, own, bound = pickle.loads(saved)
    assert [values(program.solve("p(X)")), values(own.solve()), values(bound.solve())] == [[1, 2, 3], [2, 3], [1, 2]]


def test_a_query_pickles_with_its_values_as_they_were_bound(prolog):
    deep = items = [1]
    for _ in range(5000):
        deep = [deep]
    query = prolog.query("Y = f(X)", {"X": deep})
    items.append(2)
    assert list(pickle.loads(pickle.dumps(query)).solve()) == list(query.solve())
