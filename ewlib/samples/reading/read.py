"""The reader's one public function."""

from collections.abc import Iterable, Mapping
from typing import Any

from ewlib._core import checks
from ewlib._core.columns import warn_caller
from ewlib._core.encoding import decode
from ewlib.samples.reading import dates, names, roles, sources, text, workbooks
from ewlib.samples.reading.layouts import Builder, Options
from ewlib.samples.reading.table import Table, refuse_totals
from ewlib.samples.sample import Sample, annotated

Column = str | int | None


def read(
    source: Any,
    *,
    time: Column = None,
    event: Column = None,
    censored: Column = None,
    count: Column = None,
    removed: Column = None,
    failures: Column = None,
    inspected: Column = None,
    left: Column = None,
    right: Column = None,
    start: Column = None,
    end: Column = None,
    failure_times: Column = None,
    survivor_times: Column = None,
    entry: Column = None,
    mode: Column = None,
    id: Column = None,
    covariates: Iterable[str | int] | None = None,
    codes: Mapping[Any, str] | None = None,
    zero_before: float | None = None,
    unit: str | None = None,
    dayfirst: bool | None = None,
    until: object = None,
    decimal: str | None = None,
    sep: str | None = None,
    encoding: str | None = None,
    header: int | None = None,
    sheet: str | int | None = None,
) -> Sample:
    """Read a sample from a text file, a workbook (.xlsx, .xls, .ods) or a DataFrame.

    Most files need no option. Where another column could hold a role, an error or a warning names
    the option that settles it, and the sample's display says how the file was understood. The
    layouts are:

    - one column of times, with survivors marked as in ``120+``;
    - ``time`` with ``event``, ``status``, ``failed`` or ``censored``, and perhaps ``count``;
    - ``left, right`` or ``lower, upper``: intervals, perhaps marked Left, Interval or Right;
    - ``last inspected`` and ``time``: intervals too;
    - ``start=`` and ``end=``: two dates;
    - ``time, removed``: progressive Type II censoring;
    - ``time, failures, removals``: repeated inspections;
    - ``time, inspected, failed``: units inspected once;
    - ``failures, suspensions``: two lists of times.

    The limits are 250 MB, 5 million rows and 50 million cells.

    Parameters
    ----------
    source : path, open file, DataFrame, Series or scipy.stats.CensoredData
    time, event, censored, count, removed, failures, inspected : str, int or False, optional
        The column for each role, by heading or by position from 0; False if there is none.
        In ``event`` 1, yes or true marks a failure; in ``censored``, a survivor.
    left, right : str, int or False, optional
        The ends of the interval that holds each failure. ``time`` may stand for ``right``.
    start, end : str or int, optional
        When each life began and ended, as dates or numbers. The time is the difference.
    failure_times, survivor_times : str or int, optional
        Two separate lists. A column of counts of the same length goes with each.
    entry : str, int or False, optional
        The age at which each unit came under watch, or the date if ``start`` holds dates.
    mode : str or int, optional
        Each failure's cause. With no status column, it also says which units survived.
    id : str, int or False, optional
        The column that names each unit, which must not repeat; False to allow repeats.
    covariates : list of str or int, optional
        Columns to keep in ``sample.covariates``.
    codes : dict, optional
        What each status means, such as ``{1: "survived", 2: "failed"}``. The other meanings are
        "left" (failed before its time) and "interval".
    zero_before : float, optional
        Read a failure at time 0 as a failure before this time.
    unit : {"seconds", "minutes", "hours", "days", "weeks", "months", "years"}, optional
        The unit into which dates and durations are turned; days for dates by default.
    dayfirst : bool, optional
        Whether 01/02/2024 is in February. Needed only if no date shows it.
    until : date, str or float, optional
        The end for survivors whose ``end`` is empty.
    decimal : {".", ","}, optional
        The decimal mark. The other one may then separate thousands.
    sep, encoding : str, optional
        A text file's separator (``" "`` for any run of spaces) and encoding.
    header : int, optional
        The row of the headings, from 1 as in a spreadsheet; 0 if there are none.
    sheet : str or int, optional
        A workbook's sheet, by name or by position from 0.

    Raises
    ------
    ValueError
        For a bad cell, an open question, a damaged file, a table over the limits, or what is not
        modelled: right truncation, repeated repairs and fractional weights.
    OSError
        If the file cannot be opened.

    Warns
    -----
    UserWarning
        If the table could be read in another way. The sample's notes keep the doubt.

    Examples
    --------
    >>> import io
    >>> sample = ew.read(io.StringIO("Time (h);Censored\\n12,5;no\\n30;yes\\n18,25;no"))
    >>> sample.failures, sample.survivors, sample.left
    (2, 1, array([12.5 , 30.  , 18.25]))
    >>> log = io.StringIO("fitted,seen,failed\\n2024-01-01,2024-01-15,yes")
    >>> ew.read(log, start="fitted", end="seen", unit="weeks").failure_times
    array([2.])
    """
    _check_options(decimal, sep, header, dayfirst)
    given = {"time": time, "left": left, "right": right, "event": event, "censored": censored}
    given |= {"count": count, "failures": failures, "removed": removed, "inspected": inspected}
    given |= {"start": start, "end": end, "entry": entry, "mode": mode, "id": id}
    given |= {"failure_times": failure_times, "survivor_times": survivor_times}
    if type(source).__name__ == "CensoredData":
        if any(option is not None for option in (*given.values(), covariates, codes, zero_before)):
            raise ValueError("a CensoredData has no columns to name; pass it with no options")
        return Sample.from_scipy(source)
    wanted = {names.tidy(name) for name in given.values() if isinstance(name, str) and name}
    table = _table(source, wanted, header, sheet, encoding, sep, decimal)
    if not table.rows.size:
        raise ValueError("the table is empty: no rows of data were found")
    refuse_totals(table)
    if table.frame is not None:  # Sample.to_frame says what its further columns are
        own = source.attrs.get("ewlib", {})
        given |= {r: r for r in own.get("roles", ()) if given[r] is None and r in table.headings}
        if covariates is None:
            covariates = [name for name in own.get("covariates", ()) if name in table.headings]
    options = Options(
        _covariates(table, covariates),
        {role for role, name in given.items() if name is not None},
        codes,
        decimal,
        None
        if unit is None
        else checks.one_of(names.unit(unit) or unit, "unit", (*dates.SECONDS,)),
        dayfirst,
        until,
        None if zero_before is None else checks.positive(zero_before, "zero_before"),
    )
    reading = roles.weigh(table, given, list(options.covariates.values()), codes is not None)
    sample = Builder(table, reading, options).sample()
    for doubt in reading.doubts:
        warn_caller(doubt)
    return annotated(sample, *table.notes, *(f"In doubt: {doubt}" for doubt in reading.doubts))


def _table(
    source: Any,
    wanted: set[str],
    header: int | None,
    sheet: str | int | None,
    encoding: str | None,
    sep: str | None,
    decimal: str | None,
) -> Table:
    import pandas as pd

    if isinstance(source, pd.DataFrame | pd.Series):
        return sources.read_frame(source)
    data = sources.contents(source)
    if isinstance(data, str):
        data, encoding = data.encode(), "utf-8"
    elif workbooks.is_workbook(data):
        return workbooks.read_workbook(data, wanted, header, sheet)
    decoded, notes = decode(data, encoding)
    table = text.read_text(decoded, wanted, header, sep, decimal)
    table.notes += notes
    return table


def _covariates(table: Table, covariates: Iterable[str | int] | None) -> dict[str, int]:
    """Each covariate's position, under the name that the caller used, or else its heading."""
    listed = [covariates] if isinstance(covariates, str | int) else covariates
    found = {}
    for name in () if listed is None else listed:
        column = roles.locate(table, "covariates", name)
        found[name if isinstance(name, str) else table.headings[column] or f"x{column}"] = column
    return found


def _check_options(
    decimal: str | None, sep: str | None, header: int | None, dayfirst: bool | None
) -> None:
    if dayfirst is not None and not isinstance(dayfirst, bool):
        raise ValueError(f"dayfirst must be True or False; got {dayfirst!r}")
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ','; got {decimal!r}")
    if sep is not None and not (isinstance(sep, str) and len(sep) == 1 and sep not in '"\r\n'):
        raise ValueError(f"sep must be one character, such as ',' or ';'; got {sep!r}")
    if header is not None and (type(header) is not int or header < 0):
        raise ValueError(f"header must be a row number from 1, or 0 for none; got {header!r}")
