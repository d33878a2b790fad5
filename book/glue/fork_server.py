"""Imports the heavy packages once, then forks a fresh kernel for each request. Run as a script.

A request is a line of JSON, and its answer is the kernel's process id.
"""

import contextlib
import gc
import importlib
import json
import os
import signal
import sys
import warnings

_PACKAGES = """
    ipykernel.ipkernel ipykernel.kernelapp ipykernel.debugger matplotlib.pyplot
    matplotlib.backends.backend_agg pandas pandas.io.formats.html scipy.integrate scipy.interpolate
    scipy.optimize scipy.stats sympy ewlib ewlib.display.plot ewlib.papers ewlib.symbolic
""".split()  # noqa: SIM905


def _warm_up() -> None:
    """Derive the formulas, and load the parts of SymPy, that nearly every page needs first."""
    import sympy

    import ewlib as ew

    sympy.latex(sympy.simplify(sympy.integrate(ew.symbolic.x * sympy.exp(-ew.symbolic.x))))
    for sample in (ew.datasets.carbon_fibres(), ew.datasets.engine_fans()):
        for family in (ew.ExpWeibull, ew.Weibull):
            ew.fit(sample, family).interval(ew.quantile(0.1))


def _reap(*_: object) -> None:
    with contextlib.suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def _become_kernel(arguments: list[str], folder: str, variables: dict[str, str]) -> None:
    from ipykernel.kernelapp import launch_new_instance

    os.setsid()
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    for stream in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    os.chdir(folder)
    os.environ.update(variables)
    # With a parent to watch, the kernel ends when the build does.
    launch_new_instance([*arguments, f"--IPKernelApp.parent_handle={os.getppid()}"])


def main() -> None:
    gc.disable()
    for name in _PACKAGES:
        # A page that needs a broken module will import it again, and report why it fails.
        with contextlib.suppress(Exception), contextlib.redirect_stdout(sys.stderr):
            importlib.import_module(name)
    with contextlib.suppress(Exception), warnings.catch_warnings(action="ignore"):
        _warm_up()
    # The collector need never look at the modules again, and SymPy makes many small objects.
    gc.freeze()
    gc.set_threshold(20_000)
    gc.enable()
    signal.signal(signal.SIGCHLD, _reap)
    for line in sys.stdin:
        if process := os.fork():
            print(process, flush=True)
        else:
            _become_kernel(*json.loads(line))
            return


if __name__ == "__main__":
    main()
