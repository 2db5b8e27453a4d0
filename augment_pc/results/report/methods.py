"""A paragraph of methods, and what repeats the analysis."""

from importlib.metadata import version

from augment_pc.augment.firth import Firth
from augment_pc.augment.phantom import Phantom
from augment_pc.augment.pseudo_games import PseudoGames
from augment_pc.augment.regularizer import Regularizer
from augment_pc.augment.ridge import Ridge
from augment_pc.data.games import TIE, Games
from augment_pc.data.pairs import HOME_ADVANTAGE
from augment_pc.display.text import listing, quoted
from augment_pc.inference.tuning.posterior import PRIOR_SCALE
from augment_pc.results.bootstrap import Bootstrap
from augment_pc.results.drift import DriftResult
from augment_pc.results.forecasts import history_of
from augment_pc.results.posterior import Posterior
from augment_pc.results.report.findings import Findings

PAPER = (
    "Mark Glickman, Regularization in Paired Comparison Models via Pseudo-Games and Phantom Players"
)


def paragraph(findings: Findings) -> str:
    """The data, the model, the regularizer, its tuning and the intervals, in sentences."""
    fit, estimates = findings.fit, findings.estimates
    exists = "exists" if findings.diagnosis.mle_exists else "does not exist"
    software = f"augment_pc {version('augment_pc')}"
    if fit.engine == "statsmodels":
        software += f" and statsmodels {version('statsmodels')}"
    sentences = [
        *_model(findings),
        f"With constant abilities, the ordinary maximum likelihood estimate {exists}.",
        _drift(fit) if isinstance(fit, DriftResult) else _regularizer(fit.regularizer),
        _tuning(findings),
        estimates.interval_note(findings.alpha).partition(" They take a weight")[0],
        f"The analysis used {software}.",
    ]
    return " ".join(filter(None, sentences))


def repeating_code(findings: Findings) -> str:
    """The Python that gives these abilities from the same `model`."""
    fit, estimates = findings.fit, findings.estimates
    if isinstance(fit, DriftResult):
        time = f"{history_of(fit).column!r}, {history_of(fit).record.periods.given!r}"
        drift = repr(fit.regularizer).replace("=inf", "=float('inf')")
        return f"model.over_time({time}).fit(apc.{drift})"
    given = "" if fit.regularizer is None else f"apc.{fit.regularizer!r}"
    return f"model.fit({given})" + (
        "  # the fit that the draws surround"
        if isinstance(estimates, Bootstrap | Posterior)
        else ""
    )


def _model(findings: Findings) -> list[str]:
    likelihood, results = findings.likelihood, findings.reading.results
    effects = [
        "a home advantage" if name == HOME_ADVANTAGE else f"the term {quoted(name)}"
        for name in likelihood.names
        if not name.startswith("log_tie")
    ]
    form = f", with the {likelihood.link.name} link" if likelihood.link.name != "logit" else ""
    sentences = [f"We fitted a {likelihood.title} model to {likelihood.describe()}{form}."]
    if effects:
        sentences.append(f"The model included {listing(effects, 12)}, which we did not penalize.")
    if results.weight is not None:
        sentences.append(f"The {likelihood.unit}s were weighted.")
    if likelihood.has_ties:
        sentences.append("Ties had a probability of their own.")
    elif isinstance(results, Games) and (results.outcome == TIE).any():
        sentences.append("A tie counted as half a win for each side.")
    return sentences


def _regularizer(regularizer: Regularizer | None) -> str:
    if regularizer is None or (regularizer.parameter and regularizer.value == 0):
        return "We used no regularizer."
    if isinstance(regularizer, Phantom):
        is_plain = regularizer == Phantom(regularizer.rho)
        opponent = "of ability 0" if is_plain else f"of known ability ({regularizer.label})"
        return (
            f"We regularized the abilities with a phantom player (Glickman): each competitor had "
            f"one more win and one more loss, of weight ρ = {regularizer.rho:.3g}, against an "
            f"opponent {opponent}."
        )
    if isinstance(regularizer, PseudoGames):
        return (
            "We regularized the abilities with pseudo-games (Glickman): each pair of competitors "
            f"had δ = {regularizer.delta:.3g} more wins for each side."
        )
    if isinstance(regularizer, Ridge):
        return (
            f"We penalized the sum of the squared abilities by λ = {regularizer.lam:.3g} (ridge)."
        )
    if isinstance(regularizer, Firth):
        return "We used Firth's penalty."
    return f"We regularized the abilities with extra games of our own ({regularizer.label})."


def _drift(fit: DriftResult) -> str:
    history = history_of(fit)
    clock, period = history.record.clock, history.record.periods.name
    phantom = f"a phantom player (Glickman), with ρ = {history.course.rho:.3g}"
    if not history.course.rate:
        return f"Abilities were constant over time, and regularized by {phantom}."
    return (
        f"Each competitor had an ability in each period ({period}) in which it played. We gave "
        f"each ability a weighted win and loss against {phantom}, and against the same "
        "competitor's previous ability, so that their correlation halved in "
        f"{clock.in_words(history.half_life)}."
    )


def _tuning(findings: Findings) -> str:
    fit = findings.fit
    if fit.tuning is None:
        return "We fixed that in advance." if fit.regularizer and fit.regularizer.parameter else ""
    how = fit.tuning.how
    if how.startswith("leave-one-out"):
        how = how.replace("leave-one-out", "approximate leave-one-out cross-validation")
    elif how.endswith("posterior"):
        how += f", under a half-normal prior of scale {PRIOR_SCALE:g} on the abilities' spread"
    return f"We chose {'these values' if isinstance(fit, DriftResult) else 'the value'} by {how}."
