import re

import numpy as np
import pandas as pd
import pytest

import ewlib as ew
from ewlib._core.summary import Summary


def cells(frame, formats=None):
    return re.findall("<td[^>]*>(.*?)</td>", ew.display.table(frame, formats)._repr_html_())


@pytest.mark.parametrize(
    ("column", "shown"),
    [
        ([1.23456789, 0.5], ["1.235", "0.500"]),
        ([1.5, 2.25], ["1.50", "2.25"]),
        ([0.12345, 0.5], ["0.12345", "0.50000"]),
        ([-141.33203312, -196.37012345], ["−141.33", "−196.37"]),
        ([-6141.33203312, -6141.52912345], ["−6141.33", "−6141.53"]),
        ([12345.6789012, 23456.7890123], ["12346", "23457"]),
        ([3.0, np.nan, np.inf, -np.inf], ["3", "–", "∞", "−∞"]),
        ([1.23456789e-12, 2.34567891, 3.4e20], ["1.23×10⁻¹²", "2.346", "3.40×10²⁰"]),
        ([2.5e-9, 3.5e-9], ["2.50×10⁻⁹", "3.50×10⁻⁹"]),
        ([-0.0, 1.5], ["0.0", "1.5"]),
        ([2024, -3], ["2024", "−3"]),
        ([True, False], ["True", "False"]),
        (["a<b", None, 0.123456789], ["a&lt;b", "–", "0.1235"]),
        ([np.nan, np.nan], ["–", "–"]),
        (pd.array([1, None], dtype="Int64"), ["1", "–"]),
    ],
)
def test_a_column_is_rounded_as_a_whole(column, shown):
    assert cells(pd.DataFrame({"a": column})) == shown
    assert cells(pd.Series(column)) == shown


def test_no_number_is_shown_with_an_error_of_over_one_part_in_two_hundred():
    rng = np.random.default_rng(1)
    raised = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−", "-0123456789-")
    for _ in range(60):
        column = rng.normal(size=4) * 10 ** rng.normal(rng.uniform(-8, 8), rng.uniform(0, 3), 4)
        texts = cells(pd.Series(column))
        read = [float(text.replace("×10", "e").translate(raised)) for text in texts]
        assert read == pytest.approx(column, rel=5e-3, abs=0)


def test_a_tiny_p_value_is_a_bound():
    assert cells(pd.DataFrame({"pvalue": [0.0, 0.04567]})) == ["&lt; 0.001", "0.046"]


def test_formats_are_by_column_and_the_frame_is_left_alone():
    frame = pd.DataFrame({"share": [0.951], "bias": [-0.0123456789]})
    assert cells(frame, {"share": ".0%"}) == ["95%", "−0.01235"]
    assert cells(frame, ".1f") == ["1.0", "−0.0"]
    assert frame.share[0] == 0.951
    with pytest.raises(ValueError, match="shar'"):
        ew.display.table(frame, {"shar": ".0%"})
    with pytest.raises(ValueError, match="not a list"):
        ew.display.table([1, 2])


def test_awkward_frames_keep_their_shape():
    columns = pd.MultiIndex.from_tuples([("a", "x"), ("a", "x"), ("b", "note")])
    frame = pd.DataFrame([[1.5, 2, "so"], [2.5, 3, "no"]], index=[np.nan, np.nan], columns=columns)
    html = ew.display.table(frame)._repr_html_()
    assert cells(frame) == ["1.5", "2", "so", "2.5", "3", "no"]
    assert html.count('<td style="text-align:left">') == 2
    assert "nan" not in html.lower()
    assert cells(pd.DataFrame()) == cells(frame.iloc[:0]) == []


def test_a_results_own_table_aligns_its_decimal_points():
    rows = [("a<b", 0.0123456), ("k", 2.5), ("loglik", -1690.0611), ("scale", 26296.8), ("n", 7.0)]
    html = Summary("Title", columns=("name", "value"), rows=rows).html()
    shown = re.findall("<td>([^<]*)</td></tr>", html)
    assert [text.strip() for text in shown] == ["0.01235", "2.500", "-1690.06", "26297", "7"]
    assert {len(re.split("[.\u2008]", text)[1]) for text in shown} == {5}
    assert "a&lt;b" in html
