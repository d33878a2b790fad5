r"""Loss functions: the cost of reporting the estimate :math:`d` when the truth is :math:`\tau`.

Each is stated once, as a SymPy expression, and its Bayes rule is derived from that by minimising
the expected loss. `Loss` does the same for an expression of your own.
"""

from ewlib.bayes.losses.base import Loss
from ewlib.bayes.losses.named import (
    AlBayyati,
    Entropy,
    GeneralEntropy,
    KLoss,
    Linex,
    Precautionary,
    SquaredError,
)

__all__ = [
    "AlBayyati",
    "Entropy",
    "GeneralEntropy",
    "KLoss",
    "Linex",
    "Loss",
    "Precautionary",
    "SquaredError",
]
