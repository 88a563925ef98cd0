"""A panel that a running kernel redraws."""

from collections.abc import Callable, Mapping
from html import escape
from typing import Any

from agingvoter.widgets.camera import Camera
from agingvoter.widgets.controls import (
    check_names,
    choices_of,
    default_of,
    digits_for,
    readout,
    start_of,
    text_of,
)
from agingvoter.widgets.output import picture_html


def live(
    draw: Callable[..., object],
    *,
    labels: Mapping[str, str] | None = None,
    **controls: Any,
) -> Any:
    """Make an ipywidgets panel that redraws one picture when a control is released.

    Parameters
    ----------
    draw : callable
        Draws one figure, given a value of each control by name. An error at the
        starting values is raised; later ones are shown in the panel.
    labels : mapping, optional
        Plain text to show for a control instead of its name.
    **controls
        For each argument of `draw`: a tuple ``(low, high, step)``, a list of values,
        a bool, or an ipywidgets control.

    Returns
    -------
    ipywidgets.VBox
    """
    try:
        import ipywidgets
    except ImportError as error:
        raise ImportError("live() needs ipywidgets: pip install ipywidgets") from error

    labels = labels or {}
    check_names(controls, labels)
    inputs = {name: _live_control(draw, name, spec) for name, spec in controls.items()}
    view, problem = ipywidgets.HTML(), ipywidgets.HTML()
    camera = Camera(draw)

    def redraw() -> None:
        settings = {name: control.value for name, control in inputs.items()}
        picture, note = camera.shoot(settings)
        texts = (
            readout(labels.get(name, name), value, _digits_of(inputs[name]))
            for name, value in settings.items()
        )
        view.value = picture_html(picture, f"Plot for {', '.join(texts)}", note)

    def on_change(_: object) -> None:
        problem.value = "Computing…"
        try:
            redraw()
        except Exception as error:  # Jupyter would only write it to a hidden log.
            problem.value = f"<b>Not redrawn.</b> {escape(str(error) or repr(error))}"
        else:
            problem.value = ""

    redraw()
    for name, control in inputs.items():
        control.description = labels.get(name, control.description or name)
        control.style.description_width = "initial"
        control.layout.width = "min(95%, 30em)"
        control.observe(on_change, "value")
    return ipywidgets.VBox([*inputs.values(), view, problem])


def _live_control(draw: Callable[..., object], name: str, spec: Any) -> Any:
    import ipywidgets

    if isinstance(spec, ipywidgets.ValueWidget):
        return spec
    if isinstance(spec, tuple | bool):
        make = ipywidgets.interactive.widget_from_abbrev
        control = make(spec, default_of(draw, name))
        if control is None:
            raise ValueError(f"{name} must be (low, high, step), got {spec!r}")
        if isinstance(control, ipywidgets.FloatSlider):
            control.readout_format = f".{_digits_of(control, fewest=3)}g"
    else:
        values = choices_of(name, spec)
        is_menu = all(isinstance(value, str) for value in values)
        digits = digits_for(values)
        control = (ipywidgets.Dropdown if is_menu else ipywidgets.SelectionSlider)(
            options=[(text_of(value, digits), value) for value in values]
        )
        control.index = start_of(draw, name, values)
    if control.has_trait("continuous_update"):
        control.continuous_update = False
    return control


def _digits_of(control: Any, fewest: int = 4) -> int:
    """Return the digits that tell a control's settings apart."""
    if step := getattr(control, "step", None):
        ends = [getattr(control, end, control.value) for end in ("min", "max")]
        largest = max(map(abs, ends))
        return digits_for([largest - k * step for k in range(11)], fewest)
    options = getattr(control, "options", ())
    return digits_for([o[-1] if isinstance(o, tuple) else o for o in options])
