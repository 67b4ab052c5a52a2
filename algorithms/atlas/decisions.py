"""The folder of decisions: all that an analyst has settled, as plain files that are saved at every change."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from ..base.errors import InputError
from ..base.origin import Origin
from ..base.staging import Staging, writing
from ..base.text import tr
from ..base.units import LONGEST_DURATION_MIN
from ..checks import rulings
from ..checks.rulings import Ruling, Verdict
from ..geostat.network import Field
from ..geostat.variogram import Variogram
from ..geostat.variography import table as variogram_table
from ..tables.table import Table, read_table
from ..tables.writing import write_csv

SETTINGS = "settings.json"
REJECTED = "rejected.csv"
MASKS = "masks.csv"
VARIOGRAMS = "variograms.csv"
ATLAS = "atlas.tif"
EARLIER_ATLAS = "atlas-before.tif"
BUILT = "built.json"
ACCOUNT = "account.html"

ALL_RANKS = 0  # as the rank of a mask
WITNESSES = ("DAILY_FOLDER", "RADAR_FILES", "RASTERS")  # inputs that are only looked at, and have no part in a build
_FORMAT = "Rain Atlas decisions"
_VERSION = 1
_MASK_HEADERS = ("station", "duration_min", "rank", "masked")
_BY_HAND = "hand"
_BY_MASKS = "masks"

Masks = Mapping[Field, Mapping[str, bool]]  # for a field, or a duration's ALL_RANKS: whether a station is masked


@dataclass(frozen=True)
class Decisions:
    """`inputs` (paths) and `settings` (all else) are keyed by the names of the algorithms' parameters."""

    inputs: Mapping[str, str] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    rulings: tuple[Ruling, ...] = ()
    masks: Masks = field(default_factory=dict)
    edited: Mapping[Field, Variogram] = field(default_factory=dict)  # set by hand
    refitted: Mapping[Field, Variogram] = field(default_factory=dict)  # fitted with the masks; `edited` goes first

    def with_inputs(self, **changes: str) -> Decisions:
        """An empty path removes the input."""
        return replace(self, inputs={name: path for name, path in {**self.inputs, **changes}.items() if path})

    def with_settings(self, **changes: Any) -> Decisions:
        """None returns a setting to its default."""
        settings = {**self.settings, **changes}
        return replace(self, settings={name: value for name, value in settings.items() if value is not None})

    @property
    def variograms(self) -> dict[Field, Variogram]:
        return dict(sorted({**self.refitted, **self.edited}.items()))


class DecisionFolder:
    """The decisions in a folder, with undo. A change is on the disk before it counts as made."""

    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        self._undone: list[Decisions] = []
        self._earlier: list[Decisions] = []
        self._stamps = self._read_stamps()
        self.decisions = self._read()

    @property
    def can_undo(self) -> bool:
        return bool(self._earlier)

    @property
    def can_redo(self) -> bool:
        return bool(self._undone)

    def change(self, how: Callable[[Decisions], Decisions], as_step: bool = True) -> None:
        """Save what `how` makes of the decisions. Without `as_step`, it is undone together with the change before."""
        self.refresh()
        before, after = self.decisions, how(self.decisions)
        if after != before:
            self._save(after)
            if as_step:
                self._earlier.append(before)
                self._undone.clear()

    def undo(self) -> None:
        self._step(self._earlier, self._undone)

    def redo(self) -> None:
        self._step(self._undone, self._earlier)

    def refresh(self) -> bool:
        """Take in what another program has written to the files, as a step that can be undone. True if any has."""
        stamps = self._read_stamps()
        if stamps == self._stamps:
            return False
        found = self._read()
        self._stamps = stamps
        self._earlier.append(self.decisions)
        self._undone.clear()
        self.decisions = found
        return True

    def build_values(self) -> dict[str, Any]:
        """The parameters with which `buildatlas` builds the atlas of these decisions."""
        decisions = self.decisions
        values = {name: path for name, path in decisions.inputs.items() if name not in WITNESSES}
        values.update(decisions.settings)
        if any(each.verdict is not Verdict.OPEN for each in decisions.rulings):
            values["REJECTED"] = str(self.path / REJECTED)
        if decisions.variograms:
            values["VARIOGRAMS"] = str(self.path / VARIOGRAMS)
        return {**values, "OUTPUT": str(self.path / ATLAS)}

    def _step(self, source: list[Decisions], target: list[Decisions]) -> None:
        if not self.refresh() and source:
            before = self.decisions
            self._save(source[-1])
            source.pop()
            target.append(before)

    def _read_stamps(self) -> list[tuple[int, int] | None]:
        paths = [self.path / name for name in (SETTINGS, REJECTED, MASKS, VARIOGRAMS)]
        return [(path.stat().st_mtime_ns, path.stat().st_size) if path.is_file() else None for path in paths]

    def _read(self) -> Decisions:
        if not (self.path / SETTINGS).exists():
            self._refuse_strangers()
            return Decisions()
        inputs, settings = _read_settings(self.path / SETTINGS)
        decisions = Decisions({name: str(self.path / path) for name, path in inputs.items()}, settings)
        if (self.path / REJECTED).exists():
            table = read_table(self.path / REJECTED, rulings.HEADER_NAMES)
            decisions = replace(decisions, rulings=rulings.read_rulings(table))
        if (self.path / MASKS).exists():
            decisions = replace(decisions, masks=_read_masks(read_table(self.path / MASKS, _MASK_HEADERS)))
        if (self.path / VARIOGRAMS).exists():
            table = read_table(self.path / VARIOGRAMS, variogram_table.HEADER_NAMES)
            by_masks = table.texts(table.find("decided_by")) == _BY_MASKS
            edited, refitted = (variogram_table.read_variograms(table.rows(rows)) for rows in (~by_masks, by_masks))
            decisions = replace(decisions, edited=edited, refitted=refitted)
        return decisions

    def _refuse_strangers(self) -> None:
        """Without the settings file, files of our names are somebody else's, and must not be overwritten."""
        for name in (REJECTED, MASKS, VARIOGRAMS, ATLAS, EARLIER_ATLAS, BUILT, ACCOUNT):
            if (self.path / name).exists():
                raise InputError(
                    tr(
                        "{path} already holds a file {name}, which would be overwritten. Choose a new or empty folder.",
                        path=self.path,
                        name=name,
                    )
                )

    def _save(self, after: Decisions) -> None:
        """Write the files that differ. Each replaces its predecessor only once it is whole and on the disk."""
        before, is_new = self.decisions, not (self.path / SETTINGS).exists()
        with Staging() as staging:
            if is_new or (after.inputs, after.settings) != (before.inputs, before.settings):
                inputs = {name: self._portable(path) for name, path in after.inputs.items()}
                content = {"format": _FORMAT, "version": _VERSION, "inputs": inputs, "settings": dict(after.settings)}
                write_json(staging.draft(self.path / SETTINGS), content)
            if after.rulings != before.rulings:
                _write_table(staging.draft(self.path / REJECTED), rulings.rulings_frame(after.rulings))
            if after.masks != before.masks:
                _write_table(staging.draft(self.path / MASKS), _masks_frame(after.masks))
            if (after.edited, after.refitted) != (before.edited, before.refitted):
                frame = variogram_table.variogram_frame(after.variograms, Origin()).drop(columns="note")
                decided_by = [_BY_HAND if each in after.edited else _BY_MASKS for each in after.variograms]
                _write_table(staging.draft(self.path / VARIOGRAMS), frame.assign(decided_by=decided_by))
        self.decisions = after
        self._stamps = self._read_stamps()

    def _portable(self, path: str) -> str:
        """A path inside the folder is stored relative to it, so that the folder can be moved or handed on."""
        return Path(path).relative_to(self.path).as_posix() if self.path in Path(path).parents else path


def write_json(path: Path, content: Mapping[str, Any]) -> None:
    with writing(path), path.open("w", encoding="utf-8") as file:
        file.write(json.dumps(content, ensure_ascii=False, indent=1) + "\n")
        file.flush()
        os.fsync(file.fileno())


def _write_table(path: Path, frame: pd.DataFrame) -> None:
    with writing(path), path.open("w", encoding="utf-8-sig") as file:
        write_csv(file, frame.columns, frame.astype(object).where(frame.notna(), None).to_numpy().tolist())
        file.flush()
        os.fsync(file.fileno())


def _read_settings(path: Path) -> tuple[dict[str, str], dict[str, Any]]:
    try:
        content = json.loads(path.read_bytes())
        if content.get("format") != _FORMAT:
            raise ValueError(tr("its 'format' is not '{format}'", format=_FORMAT))
        if float(content["version"]) > _VERSION:
            raise InputError(tr("{path} was written by a newer Rain Atlas. Update the plugin.", path=path))
        inputs = {name: str(text) for name, text in content["inputs"].items() if text}
        return inputs, {name: value for name, value in content["settings"].items() if value is not None}
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(
            tr(
                "{path} cannot be read as Rain Atlas's settings ({cause}). Mend it, or choose another folder.",
                path=path,
                cause=error,
            )
        ) from error


def _masks_frame(masks: Masks) -> pd.DataFrame:
    rows = [
        (station, duration, rank or None, int(masked))
        for (duration, rank), stations in sorted(masks.items())
        for station, masked in stations.items()
    ]
    return pd.DataFrame(rows, columns=_MASK_HEADERS, dtype=object)


def _read_masks(table: Table) -> Masks:
    station, duration, rank, masked = map(table.require, _MASK_HEADERS)
    ranked = table.texts(rank) != ""
    ranks = iter(table.rows(ranked).whole_numbers(rank, 1, 1000).tolist())
    masks: dict[Field, dict[str, bool]] = {}
    for name, duration_min, has_rank, is_masked in zip(
        table.texts(station),
        table.whole_numbers(duration, 1, LONGEST_DURATION_MIN).tolist(),
        ranked,
        table.whole_numbers(masked, 0, 1).tolist(),
    ):
        masks.setdefault((duration_min, next(ranks) if has_rank else ALL_RANKS), {})[name] = bool(is_masked)
    return masks
