"""A paragraph of methods, and what repeats the analysis."""

from functools import singledispatch
from importlib.metadata import version

from augment_pc.augment.drift import Drift
from augment_pc.augment.firth import Firth
from augment_pc.augment.phantom import Phantom
from augment_pc.augment.pseudo_games import PseudoGames
from augment_pc.augment.regularizer import ORDINARY, Regularizer
from augment_pc.augment.ridge import Ridge
from augment_pc.data.pairs import ABILITIES, EFFECTS, HOME_ADVANTAGE
from augment_pc.display.text import counted, listing, quoted
from augment_pc.inference.tuning.cuts import half_life
from augment_pc.inference.tuning.posterior import PRIOR_SCALE
from augment_pc.reading.layouts.layout import LeftOut
from augment_pc.results.fits.competitors import CompetitorFit
from augment_pc.results.leaderboards.abilities import CompetitorResult
from augment_pc.results.leaderboards.result import Result
from augment_pc.results.report.findings import Findings
from augment_pc.results.uncertainty import intervals

PAPER = (
    "Mark Glickman, Regularization in Paired Comparison Models via Pseudo-Games and Phantom Players"
)


def paragraph(findings: Findings) -> str:
    """The data, the model, the regularizer, its tuning and the intervals, in sentences."""
    fit, estimates = findings.fitted, findings.estimates
    has_estimate, alone = findings.diagnosis.mle_exists, ""
    if findings.likelihood.loadings is not None and fit.estimate.objective.penalty.size:
        # Beside free abilities, attributes are always aliased. That says nothing of the games.
        has_estimate, alone = len(findings.diagnosis.strong_components) == 1, " and no attributes"
    exists = "exists" if has_estimate else "does not exist"
    software = f"augment_pc {version('augment_pc')}"
    if fit.engine == "statsmodels":
        software += f" and statsmodels {version('statsmodels')}"
    sentences = [
        *_model(findings),
        f"With constant abilities{alone}, the ordinary maximum likelihood estimate {exists}.",
        _regularizer(fit.regularizers.abilities, fit),
        *(
            f"The term {quoted(term)} had a regularizer of its own ({one.label})."
            for term, one in fit.regularizers.by_term.items()
            if term != ABILITIES
        ),
        _tuning(findings),
        _uncertainty(estimates, findings.alpha)[0],
        f"The analysis used {software}.",
    ]
    return " ".join(filter(None, sentences))


def repeating_code(findings: Findings) -> str:
    """The Python that gives these abilities from the same `model`."""
    fit, estimates = findings.fitted, findings.estimates
    codes = {}
    for term, one in fit.regularizers.by_term.items():
        codes[term] = "None" if one == ORDINARY else f"apc.{one!r}".replace("=inf", "=float('inf')")
    given = ", ".join(f"{term!r}: {code}" for term, code in codes.items())
    given = f"{{{given}}}" if len(codes) > 1 else codes[ABILITIES].removeprefix("None")
    _, remark = _uncertainty(estimates, findings.alpha)
    return f"model{findings.over_time.code}.fit({given}){remark}"


def _model(findings: Findings) -> list[str]:
    likelihood, results = findings.likelihood, findings.reading.results
    effects = [
        "a home advantage" if name == HOME_ADVANTAGE else f"the term {quoted(name)}"
        for name in likelihood.names[: likelihood.matrix.dense.shape[1]]
    ]
    form = f", with the {likelihood.link.name} link" if likelihood.link.name != "logit" else ""
    sentences = [f"We fitted a {likelihood.title} model to {likelihood.describe()}{form}."]
    if effects:
        is_free = EFFECTS not in findings.fitted.regularizers.by_term
        free = ", which we did not penalize" if is_free else ""
        sentences.append(f"The model included {listing(effects, 12)}{free}.")
    if getattr(results, "partners", None) is not None:
        sentences.append("A side's ability was the sum of its players' abilities.")
    if context := findings.fitted.context:
        sentences.append(
            f"Each competitor had a departure from its ability in each {quoted(context.name)}."
        )
    if likelihood.loadings is not None:
        rest = "plus a residual" if findings.fitted.estimate.objective.penalty.size else "alone"
        sentences.append(f"Each ability was the part that its attributes predict, {rest}.")
    if len(likelihood.fixed):
        held = counted(len(likelihood.fixed), "competitor")
        sentences.append(f"The abilities of {held} were fixed in advance, as offsets.")
    if results.weight is not None and (results.weight != 1).any():
        sentences.append(f"The {likelihood.unit}s were weighted.")
    sentences += findings.fitted.methods()
    notes = findings.reading.notes
    return sentences + [f"We left out {one.what}." for one in notes if isinstance(one, LeftOut)]


@singledispatch
def _uncertainty(estimates: CompetitorResult, alpha: float) -> tuple[str, str]:
    """A sentence on the intervals, and a comment on the code that gives the abilities."""
    return estimates.interval_note(alpha), "  # the fit that the draws surround"


@_uncertainty.register
def _of_a_fit(estimates: Result, alpha: float) -> tuple[str, str]:
    return intervals.describe(estimates.fitted, alpha), ""


def _regularizer(regularizer: Regularizer, fit: CompetitorFit) -> str:
    if regularizer.is_idle:
        return "We used no regularizer."
    return _penalty(regularizer, fit)


@singledispatch
def _penalty(regularizer: Regularizer, fit: CompetitorFit) -> str:
    return f"We regularized the abilities with extra games of our own ({regularizer.label})."


@_penalty.register
def _phantom(phantom: Phantom, fit: CompetitorFit) -> str:
    is_plain = phantom == Phantom(phantom.rho)
    opponent = "of ability 0" if is_plain else f"of known ability ({phantom.label})"
    return (
        f"We regularized the abilities with a phantom player (Glickman): each competitor had "
        f"one more win and one more loss, of weight ρ = {phantom.rho:.3g}, against an "
        f"opponent {opponent}."
    )


@_penalty.register
def _pseudo_games(games: PseudoGames, fit: CompetitorFit) -> str:
    return (
        "We regularized the abilities with pseudo-games (Glickman): each pair of competitors "
        f"had δ = {games.delta:.3g} more wins for each side."
    )


@_penalty.register
def _ridge(ridge: Ridge, fit: CompetitorFit) -> str:
    return f"We penalized the sum of the squared abilities by λ = {ridge.lam:.3g} (ridge)."


@_penalty.register
def _firth(firth: Firth, fit: CompetitorFit) -> str:
    return "We used Firth's penalty."


@_penalty.register
def _drift(drift: Drift, fit: CompetitorFit) -> str:
    games, regularizers = fit.over_time("Drift").games, fit.estimate.objective.regularizers
    clock, period, length = games.clock, games.periods.name, half_life(regularizers)
    phantom = f"a phantom player (Glickman), with ρ = {regularizers.abilities.value:.3g}"
    if not games.rate(length):
        return f"Abilities were constant over time, and regularized by {phantom}."
    return (
        f"Each competitor had an ability in each period ({period}) in which it played. We gave "
        f"each ability a weighted win and loss against {phantom}, and against the same "
        "competitor's previous ability, so that their correlation halved in "
        f"{clock.in_words(length)}."
    )


def _tuning(findings: Findings) -> str:
    fit = findings.fitted
    if fit.tuning is None:
        return "We fixed that in advance." if fit.values_in_words() else ""
    choice = fit.tuning.choice
    how = choice.how
    if choice.method == "loo":
        how = "approximate leave-one-out cross-validation"
    elif choice.method == "posterior":
        how += f", under a half-normal prior of scale {PRIOR_SCALE:g} on the abilities' spread"
    return f"We chose {fit.values_in_words()} by {how}{choice.aside}."
