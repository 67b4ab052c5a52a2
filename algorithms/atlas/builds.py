"""The record of a folder's last two builds: what each was decided on, how it was judged, and how they differ."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, astuple, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..base.errors import RainAtlasError
from ..base.feedback import SILENT, Feedback
from ..base.staging import Staging
from ..base.text import listing, tr
from ..checks.rulings import Verdict
from ..spatial.grid import positions_in
from ..spatial.projection import project_points
from .atlas_file import depth_map, read_atlas, write_atlas
from .decisions import ALL_RANKS, ATLAS, BUILT, EARLIER_ATLAS, WITNESSES, Decisions, write_json
from .model import Atlas

NOTABLE_CHANGE = 0.02  # smaller ones are within the noise of the simulation

Fact = tuple[str, ...]  # one decision, the same in every language: its kind, then what it is about


def facts_of(decisions: Decisions, folder: Path) -> list[Fact]:
    """All decisions that have an effect on the atlas."""
    facts: list[Fact] = [
        ("setting", name, path.replace(str(folder), "."))
        for name, path in decisions.inputs.items()
        if name not in WITNESSES
    ]
    facts += [("setting", name, str(value)) for name, value in decisions.settings.items()]
    facts += [
        (
            each.verdict.value,
            each.station,
            each.when if each.period else "",
            str((each.period, each.duration_min, each.depth_mm)),
        )
        for each in decisions.rulings
        if each.verdict is not Verdict.OPEN
    ]
    for (duration, rank), stations in decisions.masks.items():
        facts += [
            ("masked" if masked else "unmasked", name, str(duration), str(rank)) for name, masked in stations.items()
        ]
    for duration in sorted({duration for duration, _ in decisions.edited}):
        numbers = [
            (rank, _rounded(astuple(each))) for (own, rank), each in sorted(decisions.edited.items()) if own == duration
        ]
        facts.append(("edited", str(duration), _digest([str(numbers).encode()])))
    return facts


def _rounded(value: object) -> object:
    """Nested tuples as text, since the variogram table need not give back the last digit of a number."""
    if isinstance(value, tuple):
        return [_rounded(each) for each in value]
    return value if isinstance(value, str) else f"{value:.6g}"


def changes_in_words(before: Sequence[Fact], after: Sequence[Fact]) -> str:
    """The decisions made and taken back between two builds; empty if there are none."""
    made = [fact for fact in after if fact not in before]
    renewed = {fact[:2] for fact in made if fact[0] in ("setting", "edited")}
    withdrawn = [fact for fact in before if fact not in after and fact[:2] not in renewed]
    return listing([*map(_in_words, made), *(tr("no longer {what}", what=_in_words(each)) for each in withdrawn)], 4)


def _in_words(fact: Fact) -> str:
    kind, subject, *rest = fact
    if kind == "setting":
        return f"{subject} = {Path(rest[0]).name if len(rest[0]) > 20 else rest[0]}"
    if kind == "edited":
        return tr("variogram of {duration} min set by hand", duration=subject)
    if kind in ("masked", "unmasked"):
        return f"{mask_words(kind == 'masked')} {subject} ({scope_words(int(rest[0]), int(rest[1]))})"
    return f"{Verdict(kind).title} {subject}" + (f" ({rest[0]})" if rest[0] else "")


def mask_words(masked: bool) -> str:
    return tr("masked") if masked else tr("unmasked")


def scope_words(duration_min: int, rank: int) -> str:
    return (
        f"{duration_min} min"
        if rank == ALL_RANKS
        else tr("{duration} min rank {rank}", duration=duration_min, rank=rank)
    )


@dataclass(frozen=True)
class Judgement:
    """The test on unseen years, as plain values. `impossible` says why there is none."""

    scores: list[dict[str, Any]] = field(default_factory=list)
    residuals: list[dict[str, Any]] = field(default_factory=list)
    halves_differ_percent: float | None = None
    halves_agree_percent: float | None = None
    impossible: str = ""


@dataclass(frozen=True)
class Build:
    """`facts` is None for an atlas that was put into the folder from outside, with other numbers than the window's."""

    atlas: Atlas
    facts: list[Fact] | None = None
    warnings: list[str] = field(default_factory=list)
    judgement: Judgement | None = None


@dataclass(frozen=True)
class Builds:
    latest: Build | None = None
    earlier: Build | None = None

    @classmethod
    def read(cls, folder: Path, feedback: Feedback = SILENT) -> Builds:
        """These are results, not decisions: what cannot be read is passed over, and made again by the next build."""
        return cls(_read_build(folder, ATLAS, feedback), _read_build(folder, EARLIER_ATLAS, feedback))

    def save(self, folder: Path, with_earlier_atlas: bool = False) -> None:
        """The latest atlas itself is written by `buildatlas`."""
        records = {
            name: {
                "digest": _atlas_digest(build.atlas),
                "facts": build.facts,
                "warnings": build.warnings,
                "judgement": None if build.judgement is None else asdict(build.judgement),
            }
            for name, build in ((ATLAS, self.latest), (EARLIER_ATLAS, self.earlier))
            if build is not None and build.facts is not None
        }
        with Staging() as staging:
            write_json(staging.draft(folder / BUILT), records)
            if with_earlier_atlas and self.earlier is not None:
                write_atlas(staging.draft(folder / EARLIER_ATLAS), self.earlier.atlas)


def _read_build(folder: Path, name: str, feedback: Feedback) -> Build | None:
    try:
        atlas = read_atlas(folder / name, feedback) if (folder / name).is_file() else None
    except RainAtlasError:
        feedback.check()
        return None
    if atlas is None:
        return None
    try:
        record = json.loads((folder / BUILT).read_text(encoding="utf-8"))[name]
        if record["digest"] == _atlas_digest(atlas):
            judgement = record["judgement"] and Judgement(**record["judgement"])
            return Build(atlas, [tuple(fact) for fact in record["facts"]], list(record["warnings"]), judgement)
    except (OSError, ValueError, KeyError, TypeError):
        pass
    return Build(atlas)


def _digest(parts: Iterable[bytes]) -> str:
    return hashlib.sha256(b"".join(parts)).hexdigest()[:16]


def _atlas_digest(atlas: Atlas) -> str:
    return _digest(np.ascontiguousarray(atlas.surfaces[name]).tobytes() for name in sorted(atlas.surfaces))


def positions_at(atlas: Atlas, xy: np.ndarray, crs: str) -> np.ndarray:
    """Where the cells of these (n, 2) points stand among the atlas's cells; -1 for a point outside it."""
    if crs != atlas.grid.crs:
        xy = project_points(xy, crs, atlas.grid.crs)
    return positions_in(atlas.cells, atlas.grid.cells_at(np.nan_to_num(xy, posinf=1e12, neginf=-1e12)))


def earlier_depth_mm(latest: Atlas, earlier: Atlas, duration_min: float, frequency_years: float) -> np.ndarray:
    """The earlier atlas's depth at the centre of each of the latest one's cells; NaN where it has none."""
    if not earlier.durations_min[0] <= duration_min <= earlier.durations_min[-1]:
        return np.full(len(latest.cells), np.nan)
    positions = positions_at(earlier, latest.grid.centres(latest.cells), latest.grid.crs)
    return np.where(positions >= 0, depth_map(earlier, duration_min, frequency_years)[positions], np.nan)


@dataclass(frozen=True)
class Change:
    """How a rebuild moved the depths of one duration and frequency."""

    duration_min: int
    frequency_years: float
    moved_cells: int  # by more than NOTABLE_CHANGE
    cells: int  # that both atlases have
    before_mm: float  # in the cell that moved most
    after_mm: float
    station: str  # the nearest to that cell
    station_name: str

    @classmethod
    def largest(cls, latest: Atlas, earlier: Atlas, frequency_years: float) -> Change | None:
        """The change at the duration where a cell moved most; None if the atlases share no cell and duration."""
        changes = [cls.at(latest, earlier, duration, frequency_years) for duration in latest.durations_min]
        return max(filter(None, changes), key=lambda each: abs(np.log(each.after_mm / each.before_mm)), default=None)

    @classmethod
    def at(cls, latest: Atlas, earlier: Atlas, duration_min: int, frequency_years: float) -> Change | None:
        before_mm = earlier_depth_mm(latest, earlier, duration_min, frequency_years)
        after_mm = depth_map(latest, duration_min, frequency_years)
        moved = np.abs(after_mm / before_mm - 1)
        if np.isnan(moved).all():
            return None
        cell = int(np.nanargmax(moved))
        x, y = latest.grid.centres(latest.cells[[cell]])[0]
        nearest = min(latest.provenance.stations, key=lambda each: np.hypot(each.x - x, each.y - y), default=None)
        return cls(
            duration_min=duration_min,
            frequency_years=frequency_years,
            moved_cells=int(np.sum(np.nan_to_num(moved) > NOTABLE_CHANGE)),
            cells=int(np.sum(~np.isnan(moved))),
            before_mm=float(before_mm[cell]),
            after_mm=float(after_mm[cell]),
            station="" if nearest is None else nearest.station,
            station_name="" if nearest is None else nearest.name,
        )

    @property
    def words(self) -> str:
        if self.before_mm == self.after_mm:
            return tr("The depths are the same as before.")
        if self.moved_cells == 0:
            return tr(
                "At {duration} min and C = {frequency:g} years, no cell moved by over {notable:.0%}.",
                duration=self.duration_min,
                frequency=self.frequency_years,
                notable=NOTABLE_CHANGE,
            )
        return tr(
            "At {duration} min and C = {frequency:g} years, {moved} of {cells} cells moved by over {notable:.0%}; "
            "most near {station}, from {before:.1f} to {after:.1f} mm.",
            duration=self.duration_min,
            frequency=self.frequency_years,
            moved=self.moved_cells,
            cells=self.cells,
            notable=NOTABLE_CHANGE,
            station=f"{self.station} {self.station_name}".strip(),
            before=self.before_mm,
            after=self.after_mm,
        )
