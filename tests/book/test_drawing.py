"""A figure is drawn for the page and again for a phone."""

import io
from base64 import b64decode

import matplotlib as mpl
import pytest
from matplotlib.figure import Figure
from PIL import Image

import ewlib as ew
from book.glue import drawing


@pytest.fixture
def figure():
    with mpl.rc_context():
        ew.display.use_style()
        yield Figure((7.2, 3.2))


def test_panels_are_stacked_and_each_keeps_the_labels_that_it_shared(figure):
    left, right = figure.subplots(1, 2, sharey=True)
    left.set_ylabel("hazard")
    data, metadata = drawing.pictures(figure)
    assert metadata["phone"]["stacked"]
    assert left.get_position().y0 > right.get_position().y1
    assert right.get_ylabel() == "hazard"
    assert right.get_yticklabels()
    for png, size in [
        (data["image/png"], metadata["image/png"]),
        (metadata["phone"]["png"], metadata["phone"]),
    ]:
        image = Image.open(io.BytesIO(b64decode(png))).convert("RGB")
        assert image.size == (2 * size["width"], 2 * size["height"])
        assert image.getpixel((0, 0)) == (255, 255, 255)


def test_a_legends_type_is_11_pixels_high_on_a_phone(figure):
    figure.subplots().plot([1, 2], label="line")
    [text] = figure.legend().get_texts()
    assert not drawing.narrow(figure)
    assert text.get_fontsize() / 72 * 360 / figure.get_figwidth() >= 11


@pytest.mark.parametrize(
    ("colour", "label", "fault"),
    [("C1", "LINEX", ""), ("C0", "LINEX", "its own colour"), ("C0", "long " * 15, "would cut")],
)
def test_faults_are_reported(figure, capsys, colour, label, fault):
    figure.subplots().plot([1, 2], colour, label=label)
    figure.legend()
    drawing.pictures(figure)
    said = capsys.readouterr().err
    assert fault in said if fault else not said


@pytest.mark.parametrize("setter", ["set_xlabel", "set_ylabel", "set_title"])
def test_a_label_that_runs_off_a_phone_is_reported(figure, capsys, setter):
    getattr(figure.subplots(), setter)("long " * 18)
    drawing.pictures(figure)
    assert 'would cut "long long' in capsys.readouterr().err
