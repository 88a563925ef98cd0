"""Sliders and live panels, as far as they can be seen without a browser."""

import base64
import io
import itertools
import json
import sys

import matplotlib.pyplot as plt
import numba
import numpy as np
import pytest
from bs4 import BeautifulSoup
from PIL import Image

from agingvoter import widgets


def draw(level=0.5, word="up"):
    """A figure of one flat grey."""
    if level > 1:
        raise ValueError("level <b> is above 1")
    plt.figure(figsize=(0.5, 0.5), facecolor=str(level))
    print(f"{level:g} {word}")


def pixels(encoded):
    data = base64.b64decode(encoded.split(",")[-1])
    return np.asarray(Image.open(io.BytesIO(data)).convert("L"), dtype=float) / 255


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


def shown(view):
    (picture,) = BeautifulSoup(view.value, "html.parser").select("img")
    return pixels(picture["src"]).mean()


def test_a_live_panel_replaces_its_picture_and_survives_an_error():
    plt.close("all")
    panel = widgets.live(draw, level=(0.0, 2.0, 0.25), word=["down", "up"])
    level, word, view, problem = panel.children
    assert (level.value, word.value, level.continuous_update) == (0.5, "up", False)
    assert shown(view) == pytest.approx(0.5, abs=0.01)
    level.value = 2
    assert "level &lt;b&gt; is above 1" in problem.value
    level.value = 0.25
    assert shown(view) == pytest.approx(0.25, abs=0.01) and problem.value == ""
    assert not plt.get_fignums()


def test_a_live_panel_that_cannot_start_raises():
    with pytest.raises(ValueError, match="above 1"):
        widgets.live(draw, level=[2, 3])


def test_a_live_panel_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "ipywidgets", None)
    with pytest.raises(ImportError, match="pip install ipywidgets"):
        widgets.live(draw, level=[0, 1])


def test_source_sees_through_numba():
    @numba.njit
    def double(x):
        return 2 * x

    markdown = widgets.source(double)._repr_mimebundle_()["text/markdown"]
    assert "\ndef double(x):\n    return 2 * x\n" in markdown
