"""Each student notebook, run as it is handed out and then with the solutions."""

import re

import pytest
from nbformat.v4 import new_code_cell

from book._tools import course, exercises, notebooks
from book._tools.editions import check_code
from book._tools.plain_markdown import Converter

PAGES = notebooks.find_notebooks()
each_page = pytest.mark.parametrize("page", PAGES, ids=[page.stem for page in PAGES])


@pytest.fixture(scope="module")
def converter():
    return Converter(notebooks.BOOK)


def hand_out(page, converter, folder):
    course.write(course.course_files([page], converter), folder)
    return folder / "student" / page.name


def verdicts(cells):
    checks = [cell for cell in cells if re.search(r"(?m)^check_answer\(", cell.source)]
    return [line for cell in checks for line in cell.outputs[0].text.splitlines()]


@each_page
@pytest.mark.any_worker
def test_checks_reject_the_starter_and_accept_the_solution(page, converter, tmp_path):
    path = hand_out(page, converter, tmp_path)
    notebook = notebooks.read(path)
    handed_out = len(notebook.cells)
    found = exercises.find(notebooks.read(page))
    # Solving in the same kernel saves a second run of the chapter.
    for exercise in found:
        for part in exercise.starters + exercise.solution:
            if getattr(part, "cell_type", None) == "code":
                notebook.cells.append(new_code_cell(part.source))
                notebook.cells[-1].metadata.tags = notebooks.tags(part)
        notebook.cells += [new_code_cell(check_code(a)) for a in exercise.answers]

    notebooks.execute(notebook, path.parent)

    before = verdicts(notebook.cells[:handed_out])
    after = verdicts(notebook.cells[handed_out:])
    assert len(before) == len(after) == sum(len(e.answers) for e in found)
    assert [verdict for verdict in before if not verdict.startswith("Not ")] == []
    assert [verdict for verdict in after if not verdict.startswith("Right")] == []


@each_page
def test_no_solution_myst_or_dead_link_is_handed_out(page, converter, tmp_path):
    path = hand_out(page, converter, tmp_path)
    cells = notebooks.read(path).cells
    assert not re.search(r'# answer:|\{solution\}|"solution"', path.read_text("utf-8"))
    assert not any(cell.get("outputs") for cell in cells)
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert re.findall(r"(?m):::|```\{|\{[\w:]+\}`|^\(\S+\)=$", prose) == []
    prose = re.sub(r"(?s)```.*?```|`[^`]*`|\$\$.*?\$\$|\$[^$]+\$", "", prose)
    for link in re.findall(r"\]\((?!<?https?:|mailto:)([^()]+)\)", prose):
        assert notebooks.BOOK / link in PAGES or (path.parent / link).exists()
