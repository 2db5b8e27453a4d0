"""The regress command."""

from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

import click
import pandas as pd

from augment_pc.augment.regularizer import ORDINARY, Regularizer
from augment_pc.cli import file_options
from augment_pc.cli import options as groups
from augment_pc.cli.estimates import draws_of, refuse_beside_draws
from augment_pc.cli.flags import Command, Group, choice, flag, flags_of
from augment_pc.cli.inputs import regularizer_of, source_of, tuning_keywords
from augment_pc.cli.options import Options
from augment_pc.cli.output import check_targets, draw, records, say, write, write_tuning
from augment_pc.data import cells
from augment_pc.data.pairs import EFFECTS
from augment_pc.display.summary import Summary
from augment_pc.display.tables import aligned_right, legible
from augment_pc.display.text import quoted
from augment_pc.errors import DataError, warn
from augment_pc.models.regression import FormulaRegression, Regression
from augment_pc.numerics.links import LINKS
from augment_pc.reading.formats.raw import File, FileOptions
from augment_pc.reading.reader import Reader
from augment_pc.results.fits.tuning import Tuning
from augment_pc.results.regression.coefficients import Coefficients, shrinkage_note

_Given = Regularizer | dict[str, Regularizer]
_Group = TypeVar("_Group", bound=Group)
_VIEWS = "coefficients", "odds-ratios", "design", "diagnosis", "comparison", "tuning"
_HELD_OUT = ["tune", "folds", "grid"]
_ERRORS = ["errors", "intervals", "cluster", "posterior", "jobs", "bootstrap", "resample"]


def _term_value(text: str) -> tuple[str, float | None]:
    term, _, value = text.rpartition("=")
    try:
        return term, None if value == "tune" else float(value)
    except ValueError:
        raise click.BadParameter("write it as 'C(site)=2' or as age=tune") from None


@dataclass(frozen=True)
class Model(Group):
    heading = "The model"
    formula: str = flag(
        "As 'cured ~ age + C(site)'. It is run as Python code.", "TEXT", required=True
    )
    link: str = choice(LINKS, "Logistic or probit regression.", "logit")
    weights: str | None = flag("How many times each row counts.", "COLUMN")
    offset: str | None = flag("A known part of the linear predictor.", "COLUMN")
    drop_missing: bool = flag("Leave out the rows that have a missing value.", default=False)


@dataclass(frozen=True)
class Method(Group):
    heading = groups.Method.heading
    method: str | None = choice(
        ["none", "ridge", "phantom", "firth"], "The regularizer.  [default: phantom]"
    )
    rho: float | None = flag("The phantom's weight; tuned if absent.", "NUMBER", type=float)
    lam: float | None = flag("The ridge penalty; tuned if absent.", "NUMBER", type=float)
    unpenalized: tuple[str, ...] = flag("Leave this term unpenalized; repeat it.", "TERM", ())
    own: tuple[tuple[str, float | None], ...] = flag(
        "Give a term its own value, or 'tune'; repeat it.", "TERM=VALUE", (), type=_term_value
    )
    prior: tuple[tuple[str, Regularizer], ...] = groups.prior_flag()


@dataclass(frozen=True)
class View(Group):
    heading = groups.View.heading
    show: str = choice(_VIEWS, "What to print.", "coefficients")
    predict: str | None = flag("Print the probabilities of this file's rows instead.", "FILE")
    allow_unseen: bool = flag("There, take a large category's new level as average.", default=False)
    paths: bool = flag("Make --plot the coefficients' paths.", default=False)


def _regress(**flags: Any) -> None:
    """Fit a logistic or probit regression, by default under a tuned phantom.

    \b
    Examples:
      augment-pc regress trial.csv --formula 'cured ~ treated + age + C(site)'
      augment-pc regress trial.csv --formula 'cured ~ treated + age' --show odds-ratios
      augment-pc regress trial.csv --formula 'cured ~ treated + age' --rho 1 --show design
    """
    options = Options.of(flags)
    form, method, view = _group(Model, flags), _group(Method, flags), _group(View, flags)
    if options.path is None:
        raise DataError("Give one FILE, or '-' for standard input.")
    source, output = source_of(options), options.output
    if view.predict:
        check_targets(view.predict, output)
    _refuse_idle_flags(options, method, view)
    missing = "drop" if form.drop_missing else "raise"
    frame = _frame(source, options, form.formula)
    model = FormulaRegression(
        form.formula, frame, {}, form.link, form.weights, form.offset, missing
    )
    say(f"Read {model.describe()}.")
    if view.show == "diagnosis":
        diagnosis = model.diagnose()
        names = pd.Index(dict.fromkeys([*model.exog_names, *diagnosis.separating]), name="column")
        marks = {name: names.isin(getattr(diagnosis, name)) for name in ("separating", "collinear")}
        document = {"mle_exists": diagnosis.mle_exists} | vars(diagnosis)
        return write(output, pd.DataFrame(marks, names), repr(diagnosis), lambda: document)
    if view.show == "comparison":
        return _compare(model, options, method)
    given = _regularizers(options, method)
    if view.paths:
        draw(output.plot, lambda: model.plot_paths(given, grid=options.search.grid))
        output = replace(output, plot=None)
    if view.show == "tuning":
        tuning = _tuning(model, options, given)
        return write_tuning(output, tuning, tuning.choice.best.label())
    has_plan = _is_tuned(given) and options.given(*_HELD_OUT, "groups")
    values = _tuning(model, options, given) if has_plan else given
    if view.show == "design":
        rows = model.design(values).to_frame().set_index("kind")
        return write(output, rows, None, lambda: {"rows": records(rows)})
    estimates = _estimates(model, options, values)
    draw(output.plot, estimates.plot)
    report = estimates.summary()
    name = view.show.replace("-", "_")
    if view.predict:
        file = replace(options.file, keep=(), sheet=None, header=None)
        rows = _frame(view.predict, replace(options, file=file), form.formula)
        table = estimates.get_prediction(rows, allow_unseen=view.allow_unseen).summary_frame()
        table = table.set_axis(pd.RangeIndex(1, len(rows) + 1, name="row"))
        name = "predictions"
    else:
        table = estimates.odds_ratios() if name == "odds_ratios" else estimates.summary_frame()
        table = table.rename_axis("coefficient")
    if name != "coefficients":
        report = Summary(report.title, report.facts, [aligned_right(legible(table))], report.notes)
    if output.format == "csv" and not view.predict and (note := shrinkage_note(estimates)):
        say(f"note: {note}")
    head = {"model": report.title, "facts": report.facts, "notes": report.notes}
    return write(output, table, report, lambda: head | {name: records(table)})


def _group(kind: type[_Group], flags: dict[str, Any]) -> _Group:
    return kind(**{one.name: flags[one.name] for one in fields(kind)})


def _refuse_idle_flags(options: Options, method: Method, view: View) -> None:
    def refuse(group: Group, names: list[str], reason: str) -> None:
        for name in sorted({*group.given()} & {*names}):
            raise DataError(f"--{name.replace('_', '-')} cannot be used {reason}. Leave it out.")

    errors, shown = options.errors, f"with --show {view.show}"
    if not view.predict:
        refuse(view, ["allow_unseen"], "without --predict")
    elif view.show != "coefficients":
        refuse(view, ["predict"], shown)
    if not options.output.plot:
        refuse(view, ["paths"], "without --plot")
    if view.show not in ("coefficients", "odds-ratios"):
        options.refuse(_ERRORS, shown)
    if view.show in ("diagnosis", "comparison"):
        refuse(view, ["paths"], shown)
        options.refuse(["method", "grid"], shown)
    if view.show == "diagnosis":
        refuse(method, method.given(), shown)
        options.refuse([*_HELD_OUT, "groups"], shown)
    if view.show in ("diagnosis", "design") and not view.paths:
        options.refuse(["plot"], shown)
    refuse_beside_draws(options)
    if view.show != "comparison" and not _is_tuned(_regularizers(options, method)):
        grouped = ["groups"] if errors.bootstrap is None else []
        options.refuse([*_HELD_OUT, *grouped], "when nothing is tuned")


def _frame(source: File, options: Options, formula: str) -> pd.DataFrame:
    """The file's cells, with a warning of any level of the formula that looks like no value."""
    from augment_pc.terms.formulas.regression import RegressionFormula

    file = options.file
    filters = {"header": file.header, "missing": file.missing, "keep": file.keep}
    stated = FileOptions(file.sheet, file.encoding, file.delimiter, file.decimal)
    frame = Reader.of(stated, False, filters).typed_frame(source, [])
    for name in RegressionFormula(formula).columns_in(frame):
        for level in frame[name].dropna().unique() if frame[name].dtype.kind == "O" else ():
            if cells.word(level) in cells.BLANKS:
                warn(
                    f"{quoted(level)} in the column {quoted(name)} is taken for a level. If it "
                    f"marks an empty cell, add {cells.advice(frame, missing=level)}."
                )
    return frame


def _regularizers(options: Options, method: Method, name: str | None = None) -> _Given:
    """The named method or else that of the flags, as a mapping if any term has its own."""
    shared = regularizer_of(options, name)
    if not (method.own or method.unpenalized or method.prior):
        return shared
    if (method.own or method.unpenalized) and not shared.parameter:
        raise DataError("--unpenalized and --own need the method phantom or ridge.")
    named = [*(term for term, _ in method.own + method.prior), *method.unpenalized]
    for term in (term for term, _ in method.prior if named.count(term) > 1):
        raise DataError(f"The term {quoted(term)} is given two regularizers. Keep one of them.")
    if EFFECTS in dict(method.prior) and not method.own:
        options.refuse(["method", "rho", "lam"], f"with --prior {EFFECTS}=")
    own = {term: replace(shared, **{shared.parameter: value}) for term, value in method.own}
    own |= dict(method.prior) | dict.fromkeys(method.unpenalized, ORDINARY)
    return {EFFECTS: shared} | own


def _is_tuned(given: _Given) -> bool:
    return not all(one.is_fixed for one in (given.values() if isinstance(given, dict) else [given]))


def _tuning(model: Regression, options: Options, given: _Given) -> Tuning:
    return model.tune(given, grid=options.search.grid, **_held_out(options))


def _held_out(options: Options) -> dict[str, Any]:
    return {name: one for name, one in tuning_keywords(options).items() if name != "holdout"}


def _estimates(model: Regression, options: Options, values: _Given | Tuning) -> Coefficients:
    if options.given("posterior", "bootstrap"):
        return draws_of(options, model, values)
    own = options.errors
    return model.fit(values, cluster=own.cluster, errors=own.errors, intervals=own.intervals)


def _compare(model: Regression, options: Options, method: Method) -> None:
    listed: list[Any] | None = None
    if method.given():
        listed = [None, *(_regularizers(options, method, name) for name in ("ridge", "phantom"))]
    comparison = model.compare(listed, **_held_out(options))
    for note in comparison.notes:
        say(f"note: {note}")
    draw(options.output.plot, comparison.plot)
    table = comparison.params.rename_axis("coefficient")
    report = comparison.summary()
    write(
        options.output,
        table,
        replace(report, notes=[note for note in report.notes if note not in comparison.notes]),
        lambda: {"methods": records(comparison.methods), "coefficients": records(table)},
    )


_GROUPS = Model, View, groups.Output, Method, groups.Search, groups.Errors, file_options.File
_FOR_GAMES = "holdout", "engine", "errors_for", "aliases", "skip_bad", "keep_case"
regress = Command(
    "regress",
    callback=_regress,
    params=[click.Argument(["file"], required=False), *flags_of(_GROUPS, _FOR_GAMES)],
    help=_regress.__doc__,
)
