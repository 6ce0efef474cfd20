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
