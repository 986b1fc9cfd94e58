"""The commands and files that the docs show are run as they stand."""

import re
import shlex
from pathlib import Path

from exopt.exam.exam_file import read_exam
from exopt.exam.settings import Exam, Plan, Site, ToleranceRule
from tests.exam.exams import write


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def test_the_commands_page_runs_from_top_to_bottom(exopt, repository):
    for line in "".join(blocks(repository / "docs" / "commands.md", "sh")).splitlines():
        match shlex.split(line):
            case ["echo", text, ">", name]:
                Path(name).write_text(text)
            case ["echo", text, "|", "exopt", *arguments]:
                exopt(*arguments, stdin=text)
            case [command, *arguments]:
                assert command == "exopt"
                exopt(*arguments)
    assert Path("partiel/build/notes/retours/E001.pdf").is_file()


def test_the_exam_file_page_has_every_key_and_valid_examples(repository, tmp_path):
    page = repository / "docs" / "exam-file.md"
    for key in {key for model in (Exam, Plan, Site, ToleranceRule) for key in model.model_fields}:
        assert re.search(rf"`\[?{key}\b", page.read_text("utf-8")), key
    plans = [read_exam(write(tmp_path, text)).plans for text in blocks(page, "toml")]
    assert list(map(len, plans)) == [1, 4]
