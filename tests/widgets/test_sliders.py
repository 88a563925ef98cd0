"""Sliders, as far as they can be seen without a browser."""

import itertools
import json

import matplotlib.pyplot as plt
import numpy as np
import pytest
from bs4 import BeautifulSoup

from agingvoter import widgets
from tests.widgets.grey import draw, pixels


def frames(slider):
    soup = BeautifulSoup(slider._repr_mimebundle_()["text/html"], "html.parser")
    return json.loads(soup.script.string)["frames"]


def test_each_frame_is_the_figure_for_its_values():
    levels, words = [0, 0.5, 1], ["up", "down"]
    slider = widgets.slider(draw, level=levels, word=words, alt="Grey")
    settings = itertools.product(levels, words)
    for frame, (level, word) in zip(frames(slider), settings, strict=True):
        assert pixels(frame["src"]) == pytest.approx(level, abs=0.01)
        assert frame["note"] == f"{level} {word}"
        assert frame["texts"] == [f"level = {level}", f"word: {word}"]
    assert repr(slider) == "<slider over level, word>"


def test_the_still_for_print_is_the_default_frame():
    slider = widgets.slider(draw, level=np.arange(0.2, 0.9, 0.1), alt="Grey")
    still = pixels(slider._repr_mimebundle_()["image/png"])
    assert still == pytest.approx(0.5, abs=0.01)


def test_a_shared_layout_gives_the_same_picture_as_a_fresh_one():
    def line(slope):
        _, ax = plt.subplots(figsize=(2, 2), layout="constrained")
        ax.plot([0, 1], [0, slope])
        ax.set(ylim=(0, 2000 if slope > 2 else 2), ylabel="y")

    forward = frames(widgets.slider(line, slope=[1, 2, 1000], alt="A line"))
    backward = frames(widgets.slider(line, slope=[1000, 2, 1], alt="A line"))
    assert forward == backward[::-1]


def test_other_figures_are_left_alone_even_after_an_error():
    plt.close("all")
    mine = plt.figure()
    with pytest.raises(ValueError, match="left 2"):
        widgets.slider(lambda a: (draw(), draw()), a=[1, 2], alt="Grey")
    assert plt.get_fignums() == [mine.number]
    plt.close(mine)


def test_a_function_that_uses_the_current_axes_cannot_draw_on_an_open_figure():
    mine = plt.figure()
    slider = widgets.slider(lambda a: plt.plot([0, a]), a=[1, 2], alt="A line")
    assert len(frames(slider)) == 2 and not mine.axes
    assert plt.gcf() is mine
    plt.close(mine)


@pytest.mark.parametrize(
    ("controls", "error", "message"),
    [
        ({}, ValueError, "at least one control"),
        ({"level": [1]}, ValueError, "level must have 2 to 500"),
        ({"level": itertools.count()}, ValueError, "level must have 2 to 500"),
        ({"level": 0.5}, TypeError, "level must be a sequence.*0.5"),
        ({"word": "up"}, TypeError, "word must be a sequence"),
        ({"level": range(30), "word": range(30)}, ValueError, "900 frames.*500"),
        ({"level": [0, 1], "labels": {"lvl": "x"}}, ValueError, "lvl.*level"),
    ],
)
def test_bad_controls_are_refused(controls, error, message):
    with pytest.raises(error, match=message):
        widgets.slider(draw, alt="Grey", **controls)


@pytest.mark.parametrize(
    ("values", "default", "texts", "start"),
    [
        ([0.49999, 0.5, 0.50001], 0.50001, ["0.49999", "0.5", "0.50001"], 2),
        ([0.1 + 0.2, 1 / 3], 0.3333, ["0.3", "0.3333"], 1),
        ([1000.25, 1000.5], 1000.5, ["1000.2", "1000.5"], 1),
        ([2**60, 2**60 + 1], 2**60 + 1, [str(2**60), str(2**60 + 1)], 1),
        ([1, 1, np.inf], np.inf, ["1", "1", "inf"], 2),
        (np.float32([0.1, 0.2]), 0.2, ["0.1", "0.2"], 1),
    ],
)
def test_labels_and_the_default_tell_close_values_apart(values, default, texts, start):
    slider = widgets.slider(lambda v=default: draw(), v=values, alt="Grey")
    assert [frame["texts"] for frame in frames(slider)] == [[f"v = {t}"] for t in texts]
    assert f'value=\\"{start}\\"' in slider._repr_mimebundle_()["text/html"]
