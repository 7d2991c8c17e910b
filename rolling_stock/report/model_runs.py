"""Running each model so that a failure stays inside its own section."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from rolling_stock.analysis import Analysis
from rolling_stock.domain.settings import SETTINGS_FILE, Settings
from rolling_stock.domain.usage import Usage
from rolling_stock.domain.validation import ParameterError, Parameters, validated
from rolling_stock.language.errors import InputError, pass_on_interrupt
from rolling_stock.language.text import Language, Text, tr
from rolling_stock.plugin_api.blocks import Block, Finding
from rolling_stock.plugin_api.model import Model, NoData, NormGap, Peers
from rolling_stock.plugin_api.registry import Registry
from rolling_stock.report.render.json_output import plain
from rolling_stock.report.render.painter import Painter, paint_here
from rolling_stock.report.render.views import Section, make_section


@dataclass(frozen=True)
class ModelRun:
    name: str
    status: Literal["ok", "no-data", "failed"]
    section: Section
    result: object = None
    reason: Text | None = None
    norms: Sequence[NormGap] = ()
    unit_card: Callable[[str, str], Sequence[Block]] | None = None


def model_options(registry: Registry, settings: Settings) -> dict[str, Parameters]:
    """Each model's checked options from the settings file."""
    unknown = sorted(settings.models.keys() - registry.models.keys())
    # The options of a plugin that failed to load must not stop the report.
    if unknown and not registry.failures:
        raise InputError(
            tr(
                "{file}, [models.{name}]: there is no such model. Choose from: {known}.",
                file=str(SETTINGS_FILE),
                name=unknown[0],
                known=list(registry.models),
            )
        )
    return {
        name: validated(
            model.options, settings.models.get(name, {}), str(SETTINGS_FILE), under=f"models.{name}"
        )
        for name, model in registry.models.items()
    }


def stated_usage(registry: Registry, options: Mapping[str, Parameters]) -> dict[str, Usage]:
    """By series. Where two models' options state the same thing, the first model's holds."""
    found: dict[str, Usage] = {}
    for name, model in registry.models.items():
        try:
            for series, usage in model.stated_usage(options[name], registry.catalog).items():
                first = found.get(series, Usage())
                found[series] = Usage(first.strategy or usage.strategy, first.daily_km or usage.daily_km)
        except (Exception, SystemExit) as error:
            # It is asked again when it runs, and then fails in its own section.
            pass_on_interrupt(error)
    return found


def run_models(
    registry: Registry,
    analysis: Analysis,
    options: Mapping[str, Parameters],
    language: Language,
    painter: Painter = paint_here,
    only: Sequence[str] = (),
) -> Sequence[ModelRun]:
    """Each runs once: in its turn, or earlier if another asks for its result. See `with_pictures` for its charts."""
    runs: dict[str, ModelRun | None] = {}

    def run(name: str) -> ModelRun | None:
        if name in registry.models and name not in runs:
            # Models that ask for each other then get None, and do not recurse.
            runs[name] = None
            runs[name] = _run(registry.models[name], analysis, options[name], peers, language, painter)
        return runs.get(name)

    peers = Peers(
        options=lambda name: options[name].model_dump(by_alias=True) if name in options else None,
        # Each asker gets a copy of its own.
        result=lambda name: plain(found.result, language) if (found := run(name)) else None,
    )
    return [found for name in only or registry.models if (found := run(name))]


def with_pictures(run: ModelRun, model: Model, language: Language) -> ModelRun:
    """A chart that cannot be drawn fails its model."""
    try:
        return replace(run, section=run.section.with_pictures())
    except Exception as error:
        return _failed(model, error, language)


def _run(
    model: Model, analysis: Analysis, options: Parameters, peers: Peers, language: Language, painter: Painter
) -> ModelRun:
    try:
        try:
            model.stated_usage(options, analysis.catalog)
            outcome = model.estimate_among(analysis, options, peers)
        except NoData as lack:
            section = _section(model, [Finding(lack.reason)], language)
            return ModelRun(model.name, "no-data", section, reason=lack.reason)
        section, result = _section(model, outcome.blocks, language, painter), plain(outcome.result, language)
        return ModelRun(model.name, "ok", section, result, norms=outcome.norms, unit_card=outcome.unit_card)
    except (Exception, SystemExit) as error:
        return _failed(model, error, language)


def _section(
    model: Model, blocks: Sequence[Block], language: Language, painter: Painter = paint_here
) -> Section:
    return make_section(
        f"model-{model.name}", model.title, blocks, language, appendix=model.appendix, painter=painter
    )


def _failed(model: Model, error: BaseException, language: Language) -> ModelRun:
    pass_on_interrupt(error)
    reason = tr("The model {name} failed: {cause}", name=model.name, cause=_cause(error, model))
    return ModelRun(
        model.name, "failed", _section(model, [Finding(reason, "warning")], language), reason=reason
    )


def _cause(error: BaseException, model: Model) -> Text:
    if isinstance(error, ParameterError):
        return error.at(f"{SETTINGS_FILE}, [models.{model.name}]").message
    return error.message if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
