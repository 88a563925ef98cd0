"""A figure whose one grey level tells which settings drew it."""

import base64
import io

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image


def draw(level=0.5, word="up"):
    """A figure of one flat grey."""
    if level > 1:
        raise ValueError("level <b> is above 1")
    plt.figure(figsize=(0.5, 0.5), facecolor=str(level))
    print(f"{level:g} {word}")


def pixels(encoded):
    data = base64.b64decode(encoded.split(",")[-1])
    return np.asarray(Image.open(io.BytesIO(data)).convert("L"), dtype=float) / 255
