"""Monte Carlo studies of estimators."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping

import numpy as np

from ewlib._core import checks
from ewlib._core.progress import progress_bar
from ewlib._core.types import Seed
from ewlib.laws import Law
from ewlib.laws.targets import TargetLike
from ewlib.samples.designs import Design
from ewlib.studies import _executors, _plan
from ewlib.studies._checkpoint import Checkpoint
from ewlib.studies.estimators.base import Estimator
from ewlib.studies.result import Study

EstimatorLike = Estimator | Callable[..., object]

_BATCH, _MOST_UNITS = 250, 2_000_000


def simulate(
    law: Law,
    designs: Design | Iterable[Design] | Mapping[str, Design],
    estimators: EstimatorLike | Iterable[EstimatorLike] | Mapping[str, EstimatorLike],
    *,
    replicates: int = 1000,
    targets: TargetLike | Iterable[TargetLike] | Mapping[str, TargetLike] | None = None,
    truth: Mapping[str, float] | None = None,
    level: float = 0.95,
    rng: Seed = None,
    batch: int | None = None,
    workers: int | None = None,
    executor: object = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
) -> Study:
    """Draw many samples from a known law, and see how well each estimator recovers it.

    Every estimator sees the same samples. The numbers do not depend on the workers or executor,
    nor on whether the run was interrupted.

    Parameters
    ----------
    law : Law
        The truth.
    designs, estimators, targets : one, a list, or a dict by label
        An estimator is `MaximumLikelihood`, `StochasticEM`, `Bayes` or a function of a Sample. The
        function returns a number or ``(estimate, low, high)``; a dict of those by target; or a
        law, fit, posterior or survival curve to ask. It says that there is no estimate with None,
        NaN, a ValueError or an ArithmeticError. If it has an argument named ``rng``, it is given a
        Generator. The targets default to the parameters that some estimator leaves free.
    replicates : int
        The number of samples of each design.
    truth : dict, optional
        The values to judge the estimates against, by target, where they are not the law's own.
    level : float
        The level of the library's intervals.
    rng : int or Generator, optional
        Without it, a new study takes a fresh seed and a resumed one keeps its own.
    batch : int, optional
        Replicates drawn, estimated and saved together; 250 unless the samples are very large.
        Like the seed, it decides which samples are drawn.
    workers : int, optional
        Local processes; one for each core by default. With 1, all runs in this process.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Where to run instead. It is left open.
    checkpoint : path, optional
        A file that keeps each finished batch. The same call resumes from it; a call with other
        settings is refused.
    progress : bool, optional
        Whether to show a progress bar. By default one appears after two seconds, in a terminal or
        a notebook.

    Raises
    ------
    ValueError
        If the checkpoint is unusable or holds other settings, or a target's true value is not
        finite. Also if an estimator returns none of the forms above, or uses a random generator
        from outside itself.

    Warns
    -----
    UserWarning
        If an estimator gives no estimate on any sample.

    Examples
    --------
    >>> law = ew.ExpWeibull(power=1, shape=1, scale=2)
    >>> estimators = {"mean": lambda sample: sample.left.mean()}
    >>> study = ew.studies.simulate(
    ...     law, ew.designs.Complete(10), estimators, targets="scale", rng=1, workers=1
    ... )
    >>> row = study.table.iloc[0]
    >>> bool(abs(row.mse - 2**2 / 10) < 3 * row.mse_se)
    True
    """
    if not isinstance(law, Law) or np.ndim(law.ppf(0.5)):
        raise ValueError("law must be one law, such as ew.ExpWeibull(...) or a fit's .law")
    workers, executor = _executors.checked(workers, executor)
    store = None if checkpoint is None else Checkpoint(checkpoint)
    earlier = store.settings() if store else None
    tests, methods = _plan.named_designs(designs), _plan.named_estimators(estimators)
    wanted = _plan.named_targets(targets, law, methods)
    for estimator in methods.values():
        estimator._check(wanted)
    if batch is None:
        batch = max(1, min(_BATCH, _MOST_UNITS // max(design.n for design in tests.values())))
    plan = _plan.Plan(
        law,
        tests,
        methods,
        wanted,
        truth=_plan.true_values(law, wanted, truth),
        replicates=checks.whole(replicates, "replicates"),
        batch=checks.whole(batch, "batch"),
        level=checks.confidence_level(level),
        seed=earlier["seed"] if earlier and rng is None else _seed(rng),
    )
    settings, blocks = plan.settings(), {}
    if store:
        store.begin(settings)
        blocks = store.blocks(settings)
    finished = sum(block.values.shape[-1] for block in blocks.values())
    with progress_bar(
        plan.replicates * len(tests), "samples", done=finished, shown=progress
    ) as bar:

        def done(key: _plan.Key, block: _plan.Block) -> None:
            if store:
                store.add(key, block)
            blocks[key] = block
            bar.update(block.values.shape[-1])

        _executors.run(plan, [k for k in plan.keys if k not in blocks], workers, executor, done)
    study = Study(settings, blocks)
    _warn_if_never_found(study)
    return study


def load(checkpoint: str | os.PathLike[str]) -> Study:
    """The study in a checkpoint, as far as it has run. Nothing in the file is executed.

    Raises
    ------
    ValueError
        If the file is missing, is not a checkpoint, or holds no finished replicates.

    Examples
    --------
    >>> law, design = ew.ExpWeibull(power=2, shape=1, scale=1), ew.designs.Complete(20)
    >>> mle = ew.studies.MaximumLikelihood()
    >>> study = ew.studies.simulate(law, design, mle, replicates=50, checkpoint="study.sqlite")
    >>> ew.studies.load("study.sqlite").table.equals(study.table)
    True
    """
    store = Checkpoint(checkpoint)
    settings = store.settings()
    if settings is None or not (blocks := store.blocks(settings)):
        raise ValueError(f"{store.path} does not exist, or holds no finished replicates")
    return Study(settings, blocks)


def _seed(rng: Seed) -> int:
    if isinstance(rng, int | np.integer) and not isinstance(rng, bool) and rng >= 0:
        return int(rng)
    if not isinstance(rng, np.random.Generator | np.random.SeedSequence | None):
        raise ValueError(f"rng must be a whole number, not negative, or a Generator, not {rng!r}")
    return int(checks.generator(rng).integers(2**53))


def _warn_if_never_found(study: Study) -> None:
    """An estimator that always fails is more likely a slip in its code than a finding."""
    totals = study.table.groupby("estimator", sort=False)[["missing", "replicates"]].sum()
    for name in totals.index[totals.missing == totals.replicates]:
        reasons = study.reasons
        why = reasons[reasons.estimator == name].sort_values("replicates").reason.iloc[-1]
        warnings.warn(f"{name!r} gave no estimate on any sample: {why}", stacklevel=3)
