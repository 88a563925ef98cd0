"""What every notebook of the book must hold, checked without running it."""

import copy
import re

import pytest

from book._tools import exercises, notebooks, refresh

# The landing page, the explorer and these appendices are not chapters to work through.
WITHOUT_EXERCISES = {"index", "explorer", "reading-the-paper", "full-scale"}

PAGES = notebooks.find_notebooks()


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=[page.stem for page in pages])


def code_cells(page):
    return [cell for cell in notebooks.read(page).cells if cell.cell_type == "code"]


@each(PAGES)
def test_every_code_cell_has_an_execution_count(page):
    """nbval passes a cell that has none, whatever it prints."""
    counts = [cell.execution_count for cell in code_cells(page)]
    assert counts == list(range(1, len(counts) + 1)), f"refresh {page.stem}"


@each(PAGES)
def test_only_live_panels_and_listings_escape_the_comparison(page):
    for cell in code_cells(page):
        tags = notebooks.tags(cell)
        assert "nbval-skip" not in tags, cell.source
        assert not re.search("NBVAL_|PYTEST_VALIDATE", cell.source), cell.source
        if "nbval-ignore-output" in tags:
            assert "skip-execution" in tags or "widgets.source(" in cell.source, (
                cell.source
            )


@each(PAGES)
def test_the_file_is_as_refresh_leaves_it(page):
    stored = notebooks.read(page)
    tidied = copy.deepcopy(stored)
    refresh.tidy(tidied)
    for cell in stored.cells + tidied.cells:
        del cell["id"]  # an edit to the prose needs no new run
    assert stored == tidied, f"refresh {page.stem}"


@each([page for page in PAGES if page.stem not in WITHOUT_EXERCISES])
def test_a_chapter_has_four_marked_exercises_with_solutions(page):
    # find() refuses an exercise that lacks its marks or its solution.
    assert len(exercises.find(notebooks.read(page))) >= 4
