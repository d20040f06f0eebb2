"""Figures of link prediction."""

from typing import TYPE_CHECKING

from spcoef._base.aliases import GraphLike, Seed

from ._canvas import COLORS, GREY, axes_for

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from spcoef._measures.prediction.evaluation import PredictionEvaluation

_COLORS = [color for color in COLORS if color != GREY]
_DASHES = "-", "-.", (0, (5, 1, 1, 1, 1, 1))


def precision_at_k(
    evaluation: "PredictionEvaluation | GraphLike", *, rng: Seed = None, ax: "Axes | None" = None
) -> "Axes":
    """The share of hidden links among the first k predictions of each metric.

    A line is the mean over the repeats, and its band the standard error of that mean. A dot marks
    the k of the evaluation's table.

    Parameters
    ----------
    evaluation : PredictionEvaluation, or a graph
        The result of `spcoef.evaluate_prediction`. A graph is evaluated with its defaults.
    rng : int or numpy.random.Generator, optional
        For a graph, picks the links to hide.
    ax : matplotlib.axes.Axes, optional
    """
    from spcoef._measures.prediction.evaluation import PredictionEvaluation, evaluate_prediction
    from spcoef._measures.prediction.links import BASELINE

    ax = axes_for(ax)
    if not isinstance(evaluation, PredictionEvaluation):
        evaluation = evaluate_prediction(evaluation, rng=rng)
    ks, (repeats, links, _) = evaluation.ks, evaluation.hidden.shape
    marked = [ks.tolist().index(evaluation.k)]
    for i, (metric, curves) in enumerate(evaluation.curves.items()):
        turn, place = divmod(i, len(_COLORS))
        color, dashes = (GREY, "--") if metric == BASELINE else (_COLORS[place], _DASHES[turn])
        mean, label = curves.mean(axis=0), metric.replace("_", " ")
        ax.plot(ks, mean, color=color, ls=dashes, marker="o", ms=4, markevery=marked, label=label)
        if repeats > 1:
            error = curves.std(axis=0, ddof=1) / repeats**0.5
            band = (mean - error).clip(0), (mean + error).clip(max=1)
            ax.fill_between(ks, *band, color=color, alpha=0.15, linewidth=0)
    ax.axhline(evaluation.chance, color=GREY, ls=":", linewidth=1, label="chance")
    ax.set(xscale="log", xlabel="predictions, k", ylabel=f"precision, with {links:,} links hidden")
    if ks[-1] < 100:
        ax.set_xticks([1, 2, 5, 10, 20, 50])
    ax.xaxis.set_major_formatter("{x:,.0f}")
    ax.tick_params(which="minor", labelbottom=False)
    ax.set(xlim=(1, ks[-1]))
    ax.legend(ncols=1 + len(evaluation.curves) // 8, fontsize="small")
    return ax
