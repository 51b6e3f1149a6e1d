"""Power against the bound on hops."""

from collections.abc import Iterable

from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatter, MaxNLocator

from mpbh.errors import InputError
from mpbh.plot._canvas import axes_or_new, literal
from mpbh.plot._fonts import fit_fonts_of
from mpbh.result import Result

# A tight bound can cost so much that a linear scale would flatten the rest.
_LARGEST_LINEAR_RATIO = 20


def sweep(results: Iterable[Result], ax: Axes | None = None) -> Axes:
    """Draw how W falls as the bound on hops loosens.

    `results` are runs on one network, all with `max_hops` or all with the same gateway. Of several
    under one bound, the least W is drawn. `ax` is the matplotlib Axes to draw on; by default a new
    pyplot figure is made.

    Returns the Axes. Raises InputError if there is no run, or if networks or gateways differ.
    """
    runs = list(results) if isinstance(results, Iterable) else []
    if not runs or not all(isinstance(run, Result) for run in runs):
        raise InputError("a sweep needs one or more Results")
    if len({(run.instance.key, run.gateway) for run in runs}) > 1:
        raise InputError("the results of a sweep must share their network and gateway")
    least = {
        run.max_hops or run.max_depth or 0: run.power for run in sorted(runs, key=_cheapest_last)
    }
    bounds, powers = zip(*sorted(least.items()), strict=True)

    ax = axes_or_new(ax)
    network, gateway = runs[0].instance, runs[0].gateway
    ax.plot(bounds, powers, "o-", markersize=4)
    if max(powers) > _LARGEST_LINEAR_RATIO * min(powers) > 0:
        ax.set_yscale("log")
        ax.yaxis.set_minor_formatter(LogFormatter(labelOnlyBase=True))
    else:
        ax.set_ylim(0, 1.06 * max(powers) or 1)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.grid(which="both", alpha=0.3)
    ends = "between two nodes" if gateway is None else f"to {literal(network.names[gateway][:40])}"
    ax.set(xlabel=f"most hops allowed {ends}", ylabel="total power W")
    ax.set_title(literal(network.label[:60]), size="medium")
    fit_fonts_of([ax])
    return ax


def _cheapest_last(run: Result) -> float:
    return -run.power
