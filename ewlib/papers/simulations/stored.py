"""The papers' simulation studies: their settings, and the results of the full-size runs."""

import json
import math
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

    from ewlib.studies import Study

NAMES = ("moradi", "moradi-scale", "mixture-averaged", "mixture")
#: Run by `papers.moradi.study` and not by `simulate`, since its chains share their steps.
OWN_ALGORITHM = "moradi-sem"
FOLDER = Path(__file__).parent / "results"
VERSION = 1


def _checked(name: str, names: tuple[str, ...] = NAMES) -> str:
    if not isinstance(name, str) or name not in names:
        raise ValueError(f"name must be one of {list(names)}, not {name!r}.")
    return name


def study_arguments(name: str) -> dict[str, Any]:
    """The arguments of `ew.studies.simulate` that give one of the stored studies.

    Change them to run a part of it, or a variation.

    Parameters
    ----------
    name : {"moradi", "moradi-scale", "mixture-averaged", "mixture"}
        Tables 1-5 of Moradi et al.; their Markov chains with each prior's b read as a scale;
        Tables 3-4 of ElShahat and Mahmoud with that paper's generator; and the same with samples
        from the mixture itself.

    Returns
    -------
    dict
        Keyword arguments.

    Examples
    --------
    >>> arguments = ew.papers.study_arguments("moradi")
    >>> len(arguments["designs"]), arguments["replicates"], list(arguments["estimators"])
    (18, 10000, ['ML', 'SEM', 'MH', 'Lindley'])
    """
    from ewlib.papers.simulations import mixture, moradi

    if _checked(name) == "moradi":
        return moradi.arguments()
    if name == "moradi-scale":
        return moradi.scale_arguments()
    return mixture.arguments(averaged=name == "mixture-averaged")


def stored_study(name: str) -> "pd.DataFrame":
    """The table of a paper's simulation study.

    The names are those of `study_arguments`, and the columns those of `ew.studies.Study.table`.
    The seed and the other settings are in ``attrs["settings"]``. One more name, "moradi-sem", gives
    the means, MSEs and Wald intervals of Moradi et al.'s own stochastic EM, and of Lindley's
    formula about it, for each of several starts and tolerances.

    Examples
    --------
    >>> table = ew.papers.stored_study("moradi")
    >>> table.design.nunique(), table.attrs["settings"]["seed"]
    (18, 1)
    """
    return _read_once(_checked(name, (*NAMES, OWN_ALGORITHM))).copy()


@cache
def _read_once(name: str) -> "pd.DataFrame":
    return read(FOLDER / f"{name}.json")


def read(path: Path) -> "pd.DataFrame":
    import pandas as pd

    stored = json.loads(path.read_text(encoding="utf-8"))
    if stored.get("version") != VERSION:
        raise ValueError(f"{path} has format version {stored.get('version')}, not {VERSION}.")
    rows = [[*row[:3], *map(_from_json, row[3:])] for row in stored["rows"]]
    table = pd.DataFrame(rows, columns=stored["columns"])
    table.attrs["settings"] = stored["settings"]
    return table


def _from_json(value: Any) -> Any:
    return math.nan if value is None else float(value) if isinstance(value, str) else value


def _to_json(value: Any) -> Any:
    if not isinstance(value, float):
        return value
    return None if math.isnan(value) else str(value) if math.isinf(value) else float(f"{value:.7g}")


def write(study: "Study", path: Path) -> None:
    write_table(study.table, study.settings, path)


def write_table(frame: "pd.DataFrame", settings: Mapping[str, object], path: Path) -> None:
    """One row of the table to a line, so that a change reads well as a diff."""
    table = frame.to_dict("split")
    head = {"version": VERSION, "settings": settings, "columns": table["columns"]}
    lines = [f'"{key}": {json.dumps(value)}' for key, value in head.items()]
    rows = (json.dumps(list(map(_to_json, row)), separators=(",", ":")) for row in table["data"])
    lines.append('"rows": [\n' + ",\n".join(rows) + "\n]")
    draft = path.with_suffix(".part")
    draft.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
    draft.replace(path)
