import doctest

import pytest

import exopt
from tests.exam.exams import HEAD, OWN, RIGHT, write


def test_the_public_names_are_few_and_documented(repository):
    page = (repository / "docs" / "python-api.md").read_text("utf-8")
    assert len(exopt.__all__) <= 12
    for name in exopt.__all__:
        assert getattr(exopt, name).__doc__
        assert f"`{name}" in page


def test_the_documented_session_runs(repository, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (repository / "docs" / "python-api.md").read_text("utf-8").replace("\n```", "\n\n```")
    session = doctest.DocTestParser().get_doctest(page, {}, "python-api.md", None, 0)
    failed, attempted = doctest.DocTestRunner().run(session)
    assert (failed, attempted > 5) == (0, True)


def test_bad_input_raises_and_doubtful_input_warns(tmp_path):
    with pytest.raises(exopt.InputError) as caught:
        exopt.solve(write(tmp_path, "max x1\nx1 + <= 2", "problem.txt"))
    assert caught.value.line == 2
    key = exopt.build(write(tmp_path, HEAD + OWN), pdf=False)
    submissions = [{"student": name, "answers": {"ex1": RIGHT}} for name in "12"]
    with pytest.warns(exopt.InputWarning, match="'2' is not in the key"):
        assert [result["mark"] for result in exopt.grade(key, submissions)] == [20, None]


def test_the_examples_build_and_grade(repository, tmp_path):
    examples = repository / "examples"
    for name in ("exam", "homework"):
        roster = examples / "roster.csv"
        key = exopt.build(examples / f"{name}.toml", tmp_path / name, roster=roster, pdf=False)
    results = exopt.grade(key, examples / "answers.json")
    steps = [result["exercises"]["ex1"]["questions"]["tableaux"]["steps"] for result in results]
    assert [[step["verdict"] for step in copy] for copy in steps] == [
        ["correct", "correct", "correct"],
        ["correct", "wrong", "carried"],
        ["correct", "correct"],
    ]
    assert results[0]["mark"] == 20 > results[1]["mark"] > results[2]["mark"]
