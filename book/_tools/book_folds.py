"""Sphinx extension: fold each "Going further" section, or mark it in print."""

from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform

# What goes before the heading, after it, and at the end of the section.
MARKS = {
    "html": ('<details class="av-fold"><summary>', "</summary>", "</details>"),
    "latex": (
        "",
        "\n\\begingroup\\small\\emph{You may skip this section.}\\par\\nopagebreak\n",
        "\n\\par\\nopagebreak\\noindent\\dotfill\\ \\emph{end of Going further}"
        "\\par\\endgroup\n",
    ),
}


class MarkFolds(SphinxPostTransform):
    default_priority = 950  # after all that expect a section to start with its title
    formats = tuple(MARKS)

    def run(self, **_: Any) -> None:
        kind = self.app.builder.format
        for section in list(self.document.findall(nodes.section)):
            if section[0].astext().startswith("Going further"):
                before, after, end = (
                    [nodes.raw("", mark, format=kind)] if mark else []
                    for mark in MARKS[kind]
                )
                title, *body = section.children
                section.children = []
                section.extend([*before, title, *after, *body, *end])


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_post_transform(MarkFolds)
    app.add_css_file("folds.css")
    app.add_js_file("folds.js", loading_method="defer")
    return {"parallel_read_safe": True, "parallel_write_safe": True}
