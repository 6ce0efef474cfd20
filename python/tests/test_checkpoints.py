"""Stopping a search, and going on with it."""

import io
from itertools import islice

import pytest

import dodona

DIGITS = "digit(A), digit(B), digit(C), digit(D), A + B = C + D, write(A), nl"


@pytest.mark.parametrize("every", [0, 60])
@pytest.mark.parametrize("search", ["deepening", "depth"])
def test_a_reader_that_stops_gets_each_answer_and_line_once(sample, tmp_path, every, search):
    whole, parts, found = io.StringIO(), io.StringIO(), []
    expected = list(sample.solve(DIGITS, search=search, output=whole))
    path = tmp_path / "saved"
    for count in 1, 200, 0, 3, 300, None:
        with sample.solve(DIGITS, search=search, output=parts, checkpoint=path, checkpoint_every=every) as answers:
            assert answers.resumed == len(found)
            found += islice(answers, count)
        assert path.exists() == (count is not None)
    assert (found, parts.getvalue(), answers.end.answers) == (expected, whole.getvalue(), len(expected))


def test_a_count_goes_on_after_its_timeout(queens, tmp_path):
    timeout, timeouts = 0.001, 0
    while True:
        try:
            count = queens.count("queens(N, B)", bind={"N": 10}, checkpoint=tmp_path / "saved", timeout=timeout)
            break
        except dodona.Timeout:
            timeout, timeouts = timeout * 1.5, timeouts + 1
    assert (count, timeouts > 0, list(tmp_path.iterdir())) == (724, True, [])


def test_after_a_kill_resumed_says_which_answers_come_again(sample, tmp_path, python):
    python(
        """
        for answer in sample.solve("from(0, X)", checkpoint="saved", checkpoint_every=0):
            if answer["X"] == 30000:
                os._exit(0)
        """
    )
    with sample.solve("from(0, X)", checkpoint=tmp_path / "saved") as answers:
        assert 0 < answers.resumed <= 30000
        assert next(answers) == {"X": answers.resumed}


def test_a_file_that_does_not_fit_is_refused_and_kept(sample, tmp_path):
    path = tmp_path / "saved"
    next(sample.solve("from(N, X)", bind={"N": 1}, checkpoint=path))
    for content, cause in [(path.read_bytes(), "another search"), (b"notes", "not a checkpoint")]:
        path.write_bytes(content)
        with pytest.raises(dodona.ProgramError, match=f"cannot resume from {path}.*{cause}"):
            sample.solve("from(N, X)", bind={"N": 2}, checkpoint=path)
        assert path.read_bytes() == content


def test_a_file_that_cannot_be_written_is_reported_before_the_search(sample, tmp_path):
    with pytest.raises(FileNotFoundError, match="absent"):
        sample.count("spin", checkpoint=tmp_path / "absent" / "saved", checkpoint_every=3600)


def test_one_search_has_a_file_at_a_time(sample, tmp_path):
    path = tmp_path / "saved"
    with sample.solve("from(0, X)", checkpoint=path) as first:
        assert next(first) == {"X": 0}
        with pytest.raises(dodona.ProgramError, match="another search is using it") as raised:
            sample.solve("from(0, X)", checkpoint=path)
        assert (raised.value.code, next(first)) == ("in-use", {"X": 1})
    assert next(sample.solve("from(0, X)", checkpoint=path)) == {"X": 2}


def test_a_search_that_is_over_frees_its_file_though_it_is_kept(sample, tmp_path):
    path = tmp_path / "saved"
    unread = sample.solve("spin", checkpoint=path)
    unread.close()
    with pytest.raises(ValueError, match="limit") as refused:
        sample.solve("spin", checkpoint=path, limit=-1)
    with pytest.raises(dodona.Timeout) as stopped:
        sample.count("spin", checkpoint=path, timeout=0.01)
    assert refused.tb
    assert stopped.tb
    assert not any(file.name.endswith("lock") for file in tmp_path.iterdir())


@pytest.mark.parametrize("leave", ["pass", "answers.close()", "del answers"])
def test_a_forked_child_leaves_its_parents_checkpoint_alone(python, leave):
    script = f"""
        warnings.simplefilter("ignore", DeprecationWarning)
        answers = sample.solve("from(0, X)", checkpoint="saved", checkpoint_every=3600)
        next(answers)
        before = {{name: open(name, "rb").read() for name in os.listdir()}}
        if os.fork() == 0:
            {leave}
            raise SystemExit
        os.wait()
        assert before == {{name: open(name, "rb").read() for name in os.listdir()}}
        try:
            sample.solve("from(0, X)", checkpoint="saved")
        except dodona.ProgramError as error:
            print(error.code)
        next(answers)
    """
    assert python(script) == "in-use\n"
    assert python('print(next(sample.solve("from(0, X)", checkpoint="saved")))') == "{'X': 2}\n"


def test_a_forked_child_does_not_hold_the_file_of_a_parent_that_was_killed(python):
    script = """
        warnings.simplefilter("ignore", DeprecationWarning)
        answers = sample.solve("from(0, X)", checkpoint="saved")
        parent = os.getpid()
        if os.fork():
            os._exit(0)
        while os.getppid() == parent:
            time.sleep(0.01)
        print(next(sample.solve("from(0, X)", checkpoint="saved")))
    """
    assert python(script) == "{'X': 0}\n"
