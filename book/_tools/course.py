"""Write student notebooks, the solved set and the figures; keep edited files."""

import argparse
import hashlib
import json
import re
from pathlib import Path

import yaml

from . import notebooks, running
from .book_repository import INSTALL_FROM_FOLDER, with_address
from .editions import edition
from .plain_markdown import Converter
from .slides import figure_files

RECORD = ".written.json"  # a digest of each file as it was written
PICTURE = re.compile(r"!\[[^\]]*\]\(([\w-][\w/-]*\.\w+)\)")
README = f"""\
# Before you start

These notebooks need the package `agingvoter`. To install it,
{INSTALL_FROM_FOLDER}.

Open them in JupyterLab, and run the cells in order. A cell that shows only its first
line draws a figure or checks an answer: run it too. Sections headed "Going further"
start shut, and you can skip them.
"""


def course_files(pages: list[Path], converter: Converter) -> dict[str, bytes]:
    """Return the content of each file, by its path within the course."""
    settings = yaml.safe_load((notebooks.ROOT / "_config.yml").read_bytes())

    def addressed(text: str) -> bytes:
        return with_address(text, settings["repository"]["url"]).encode()

    files = {"student/README.md": addressed(README)}
    for page in pages:
        for folder in ("student", "solved"):
            notebook = edition(page, converter, solved=folder == "solved")
            files[f"{folder}/{page.name}"] = addressed(
                notebooks.serialize(notebook).decode()
            )
            prose = [c.source for c in notebook.cells if c.cell_type == "markdown"]
            for picture in PICTURE.findall("\n".join(prose)):
                files[f"{folder}/{picture}"] = (page.parent / picture).read_bytes()
    return files


def figures(pages: list[Path], converter: Converter) -> dict[str, bytes]:
    """Run the pages, and return their figures by path within the course."""
    return {
        f"figures/{name}": content
        for page, notebook in running.each(running.with_pictures, pages).items()
        for name, content in figure_files(page, notebook, converter).items()
    }


def write(files: dict[str, bytes], folder: Path) -> list[Path]:
    """Write the files, and return those kept because someone has changed them."""
    try:
        written = dict(json.loads((folder / RECORD).read_bytes()))
    except (OSError, ValueError, TypeError):
        written = {}  # then any file that differs may be someone's work
    kept = []
    for name, content in files.items():
        path = folder / name
        ours = (written.get(name), _digest(content))
        if path.exists() and _digest(path.read_bytes()) not in ours:
            kept.append(path)
            continue
        path.parent.mkdir(parents=True, exist_ok=True)
        notebooks.write_atomically(path, content)
        written[name] = _digest(content)
        notebooks.write_atomically(folder / RECORD, json.dumps(written).encode())
    return kept


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def main() -> int:
    parser = argparse.ArgumentParser("python tasks.py course", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="CHAPTER", help="default: all")
    parser.add_argument(
        "--folder",
        type=Path,
        default="course",
        help="where to write, from the top of the repository (default: course)",
    )
    parser.add_argument(
        "--no-figures", action="store_true", help="skip them, and so run no chapter"
    )
    arguments = parser.parse_args()
    pages = notebooks.find_notebooks(arguments.names)
    folder = arguments.folder.expanduser().resolve()
    converter = Converter(notebooks.BOOK)
    kept = write(course_files(pages, converter), folder)
    if not arguments.no_figures:
        kept += write(figures(pages, converter), folder)
    for path in kept:
        print(f"Kept {path}: it has been changed. Move it away to get a new copy.")
    print(f"To hand out:    {folder / 'student'}\nWith solutions: {folder / 'solved'}")
    if not arguments.no_figures:
        print(f"For slides:     {folder / 'figures'}")
    return 0


if __name__ == "__main__":
    notebooks.run_command(main)
