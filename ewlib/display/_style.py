"""The book's Matplotlib style."""

from typing import Any

import matplotlib as mpl
from cycler import cycler

#: Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness.
COLOURS = {
    "blue": "#0072B2",
    "vermilion": "#D55E00",
    "green": "#009E73",
    "purple": "#CC79A7",
    "orange": "#E69F00",
    "sky": "#56B4E9",
    "black": "#222222",
    "grey": "#777777",
}

_THINGS = {
    "black": ("data", "Kaplan-Meier", "Al-Bayyati"),
    "grey": ("truth", "prior", "reference"),
    "blue": ("fit", "posterior", "exponentiated Weibull", "density", "survival", "squared error"),
    "vermilion": ("failure", "hazard", "Weibull", "LINEX", "Lindley", "printed"),
    "green": ("likelihood", "maximum likelihood", "lognormal", "entropy"),
    "purple": ("limit", "log-logistic", "MCMC", "precautionary"),
    "orange": ("exponential", "bootstrap", "general entropy"),
    "sky": ("censored", "K-loss"),
}
#: Each colour under its own name, and under the name of each thing that wears it, in lower case.
NAMED = {
    name.lower(): COLOURS[shade] for shade, things in _THINGS.items() for name in (shade, *things)
}

STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=list(COLOURS.values())),
    "image.cmap": "viridis",
    # An opaque ground lets one image serve light and dark themes.
    "figure.facecolor": "white",
    "axes.facecolor": "white",
    "savefig.facecolor": "white",
    "figure.figsize": (6.4, 3.6),
    "figure.dpi": 110,
    "figure.constrained_layout.use": True,
    "font.size": 11,
    "axes.titlesize": 11,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#E6E6E6",
    "grid.linewidth": 0.7,
    "lines.linewidth": 2,
    "lines.markersize": 5,
    "legend.fontsize": 10,
    "legend.edgecolor": "none",
    "legend.framealpha": 0.85,
}


def colour(name: str) -> str:
    """The colour that a thing has throughout the book, such as "prior", "Weibull" or "LINEX".

    The palette's own names, from "blue" to "grey", are known too.

    Parameters
    ----------
    name : str
        The thing or the colour, in upper or lower case.

    Raises
    ------
    ValueError
        If the name is unknown. The message lists the known ones.

    Examples
    --------
    >>> ew.display.colour("LINEX") == ew.display.colour("vermilion")
    True
    """
    if str(name).lower() not in NAMED:
        raise ValueError(f"no colour is named {name!r}; the names are {', '.join(sorted(NAMED))}")
    return NAMED[name.lower()]


def use_style() -> None:
    """Give every later figure the book's colour-blind-safe style.

    The colours ``"C0"`` to ``"C7"`` become blue, vermilion, green, purple, orange, sky, black
    and grey.

    Examples
    --------
    >>> import matplotlib as mpl
    >>> with mpl.rc_context():
    ...     ew.display.use_style()
    ...     print(mpl.colors.to_hex("C0"))
    #0072b2
    """
    # A notebook's backend overwrites some settings when it starts, so start it first.
    mpl.get_backend()
    mpl.rcParams.update(STYLE)
