"""Reading key=value words with Hydra's parser, and answering Hydra habits that do not apply."""

import shlex
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from pathlib import PurePath
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob, Override, QuotedString, RangeSweep, Transformer
from hydra.errors import HydraException

from experiments.errors import UsageError

_MOST_VALUES, _DIGITS = 1_000_000, 14
_PATHS = ("results_dir", "data.path", "name")
_FOLDER_KEYS = ("hydra.run.dir", "hydra.sweep.dir")


def parse(arguments: Sequence[str]) -> list[Override]:
    """One override for each word. Of all keys, only a grid can be deleted."""
    parser, parsed = OverridesParser.create(), []
    for argument in arguments:
        key, _, value = argument.partition("=")
        refuse_hydras_own(key.lstrip("+~"), value)
        if key in _PATHS and value != "null" and not any(mark in value for mark in ",'\"["):
            argument = f"{key}='{value}'"  # Hydra's grammar refuses many characters of file names
        elif key == "data.long" and value.count(",") == 2 and value[0] not in "['\"":
            argument = f"{key}='{value}'"  # these commas part three columns, and sweep nothing
        elif key.lstrip("+") == "solver.commit" and not any(mark in value for mark in "'\"[$"):
            names = (name if name == "null" else f"'{name}'" for name in value.split(","))
            argument = f"{key}={','.join(names)}"  # HEAD~1 is no Hydra word, and 12e45 is a number
        try:
            parsed += parser.parse_overrides([argument])
        except HydraException as error:
            reason = str(error).splitlines()[0]
            raise UsageError(f"cannot read {argument!r} as key=value: {reason}") from error
        if parsed[-1].is_delete() and not key.startswith(("~sweep.grids.", "~grid")):
            raise UsageError(f"{argument}: keys cannot be deleted; set the value to null instead")
    return parsed


def refuse_hydras_own(key: str, value: str) -> None:
    """Hydra only composes the configuration here, so its own keys would do nothing."""
    if key in _FOLDER_KEYS:
        folder = PurePath(value.strip("'\""))
        words = shlex.join([f"results_dir={folder.parent}", f"name={folder.name or 'mine'}"])
        raise UsageError(f"outputs go to <results_dir>/<name>: in place of {key}, say {words}")
    if key.startswith(("hydra/launcher", "hydra.launcher")):
        raise UsageError(f"in place of {key}, say jobs=N for this machine, or launcher=slurm")
    if key.startswith(("hydra.", "hydra/")):
        raise UsageError(
            f"{key} has no effect here, and no key of Hydra's own has: a comma sweeps an axis, "
            "results_dir and name choose the folder, and `run --cfg job` shows every key"
        )


def values_of(override: Override, options: Callable[[str], list[str]], is_axis: bool) -> list[Any]:
    """The plain values that an override gives. `options` names those that a glob chooses from."""
    key, value = override.key_or_group, override.value()
    if isinstance(value, Glob):
        return value.filter(options(key))
    if not override.is_sweep_override():
        return _plain(value) if is_axis and isinstance(value, list) else [_plain(value)]
    if not override.is_discrete_sweep():
        raise UsageError(f"{key}: an interval has no list of values; use range(start, stop, step)")
    values: list[Any] = []
    for element in _elements(override):
        values.append(_plain(element))
        if len(values) > _MOST_VALUES:
            raise UsageError(f"{key} has more than {_MOST_VALUES:,} values, far past max_runs")
    return values


def _elements(override: Override) -> Iterable[Any]:
    """Hydra steps through a range in binary, where three times 0.1 is not 0.3."""
    span, elements = override.value(), override.sweep_iterator(Transformer.identity)
    if not isinstance(span, RangeSweep) or isinstance(span.range(), range):
        return elements
    # The ends of a range that Hydra has sorted are computed too.
    meant = (Decimal(f"{number:.{_DIGITS}g}") for number in (span.start, span.step))
    decimals = max(-int(number.as_tuple().exponent) for number in meant)
    exact = (round(float(str(value)), decimals) + 0.0 for value in elements)  # no -0.0
    stop, step = float(str(span.stop)), float(span.step)
    return (value for value in exact if abs(value - stop) > 1e-9 * abs(step))


def _plain(value: Any) -> Any:
    if isinstance(value, QuotedString):
        return value.text
    if isinstance(value, list):
        return list(map(_plain, value))
    if isinstance(value, dict):
        return {_plain(key): _plain(inner) for key, inner in value.items()}
    return value


def for_each_sweep(arguments: Sequence[str], sweeps: list[str]) -> list[list[str]]:
    """The arguments once for each sweep that they name, as in +sweep=a,b."""
    named = [word for word in arguments if word.lstrip("+").startswith("sweep=")]
    chosen = values_of(parse(named)[-1], lambda _: sweeps, is_axis=True) if named else []
    if len(chosen) < 2:
        return [list(arguments)]
    if any(word.lstrip("+").startswith("name=") for word in arguments):
        raise UsageError("name= gives one folder, but each of these sweeps needs its own")
    return [[f"+sweep={one}" if word in named else word for word in arguments] for one in chosen]
