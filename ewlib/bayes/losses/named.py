"""The seven losses of the papers. Their expressions are in ``ewlib.symbolic.decision``."""

from typing import Any

from ewlib._core import checks
from ewlib.bayes.losses.base import Loss


class _Named(Loss):
    """A loss that looks its expression up only when asked, so that making one loads no SymPy."""

    @property
    def _root_is_minimum(self) -> bool:  # type: ignore[override]
        return type(self).expression is _Named.expression  # A subclass may state its own.

    def __init__(self, **constants: float) -> None:
        self.constants = {key: checks.number(value, key) for key, value in constants.items()}
        shown = ", ".join(f"{value:g}" for value in self.constants.values())
        self._name = f"{type(self).__name__}({shown})"

    @property
    def expression(self) -> Any:
        from ewlib.symbolic.decision import LOSSES

        return next(LOSSES[c.__name__] for c in type(self).__mro__ if c.__name__ in LOSSES)


class SquaredError(_Named):
    r""":math:`(d - \tau)^2`. Its rule is the posterior mean, and its risk the posterior variance.

    Examples
    --------
    >>> ew.losses.SquaredError().rule
    E(tau)
    """

    def __init__(self) -> None:
        super().__init__()


class Linex(_Named):
    r""":math:`e^{a (d - \tau)} - a (d - \tau) - 1`: steep on one side, nearly linear on the other.

    Parameters
    ----------
    a : float
        Not zero, and in units of :math:`1 / \tau`. If it is positive, overestimates cost more.

    Examples
    --------
    >>> ew.losses.Linex(0.25).rule
    -log(E(exp(-a*tau)))/a
    """

    def __init__(self, a: float) -> None:
        super().__init__(a=a)
        if a == 0:
            raise ValueError("Linex(0) is zero everywhere. Its limit is SquaredError().")


class GeneralEntropy(_Named):
    r""":math:`(d / \tau)^q - q \log(d / \tau) - 1`: LINEX in the logarithm, so free of units.

    Parameters
    ----------
    q : float
        Not zero. If it is positive, overestimates cost more; -1 gives the posterior mean.

    Examples
    --------
    >>> round(float(ew.losses.GeneralEntropy(-1).minimise([1.0, 4.0])), 6)
    2.5
    """

    def __init__(self, q: float) -> None:
        super().__init__(q=q)
        if q == 0:
            raise ValueError("GeneralEntropy(0) is zero everywhere. Choose q other than 0.")


class Entropy(_Named):
    r""":math:`d / \tau - \log(d / \tau) - 1`. Its rule is the posterior harmonic mean.

    Examples
    --------
    >>> ew.losses.Entropy().rule
    1/E(1/tau)
    """

    def __init__(self) -> None:
        super().__init__()


class Precautionary(_Named):
    r""":math:`(d - \tau)^2 / d`, which guards against estimates near zero.

    Examples
    --------
    >>> ew.losses.Precautionary().rule
    sqrt(E(tau**2))
    """

    def __init__(self) -> None:
        super().__init__()


class KLoss(_Named):
    r""":math:`(d - \tau)^2 / (d \tau)`, for which twice the truth and half of it cost the same.

    Examples
    --------
    >>> float(ew.losses.KLoss()(2, 1)), float(ew.losses.KLoss()(0.5, 1))
    (0.5, 0.5)
    """

    def __init__(self) -> None:
        super().__init__()


class AlBayyati(_Named):
    r""":math:`\tau^c (d - \tau)^2`: squared error, weighted by a power of the truth.

    Parameters
    ----------
    c : float
        0 gives squared error, and -2 the squared relative error.

    Examples
    --------
    >>> ew.losses.AlBayyati(1).rule
    E(tau**(c + 1))/E(tau**c)
    """

    def __init__(self, c: float) -> None:
        super().__init__(c=c)
