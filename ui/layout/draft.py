"""What the user has said about the file so far, apart from what is only guessed."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from ...algorithms.base.errors import InputError
from ...algorithms.base.text import tr
from ...algorithms.series.layout import Layout
from ...algorithms.series.layout_file import entries_of, layout_of
from ...algorithms.series.reading.preview import Preview
from .rows_table import WITH_VALUES, Role, roles_in

_COLUMNS_ACROSS = {"hours": 24, "days": 31, "months": 12}


@dataclass
class Draft:
    """`entries` are as in a layout's file. `roles` are the guessed ones until the user chooses one."""

    entries: dict[str, Any] = field(default_factory=dict)
    roles: dict[int, Role] = field(default_factory=dict)
    values: dict[int, tuple[str, ...]] = field(default_factory=dict)  # of the filters and flags
    _is_corrected: bool = False  # so the roles are no longer guessed
    _is_format: bool = False  # the guesses are those of a known format
    _chosen: set[int] = field(default_factory=set)  # columns
    _guessed: dict[str, Any] = field(default_factory=dict)  # entries that go with the guessed roles
    _width: int = 0

    @classmethod
    def of(cls, layout: Layout) -> Draft:
        return cls(entries_of(layout))

    def learn(self, found: Preview) -> None:
        """Take over the preview's guesses, as long as the user has chosen no role."""
        self._width = max(map(len, found.file.lines[-50:])) if found.file else 0
        if not self._is_corrected:
            self.roles, self.values = roles_in(found)
            entries = entries_of(found.layout)
            with_roles = ("time_format", "across", "step_min")
            self._guessed = {key: entries[key] for key in entries if found.format_title or key in with_roles}
            self._is_format = bool(found.format_title and self.roles)

    def set(self, key: str, value: Any) -> None:
        if self._is_format or (key in ("across", "time_format", "time_from_line") and self.roles):
            self._keep_guesses()
        self.entries[key] = value
        rain = self._columns(Role.RAIN)
        if key == "across" and len(rain) == 1:  # the rest of the hours or days follow the first
            last = min(rain[0] + _COLUMNS_ACROSS.get(value, 1), self._width)
            self.roles.update(dict.fromkeys(range(rain[0], last), Role.RAIN))
        if key in ("station_name", "station_from_line") and value:
            self.entries.update({each: "" for each in ("station_name", "station_from_line") if each != key})
            self.entries.pop("station_column", None)
            self._drop(Role.STATION)
        if key == "time_from_line" and value:
            self._drop(Role.TIME)
        if key in ("delimiter", "widths") and value:
            self.entries.pop("widths" if key == "delimiter" else "delimiter", None)

    def choose(self, columns: list[int], role: Role) -> None:
        """A station, or rain that was only guessed, moves to the chosen column. Other roles gain a column."""
        rain = self._columns(Role.RAIN)
        moves = role in (Role.STATION, Role.PERIOD) or (
            role is Role.RAIN and len(rain) == 1 and rain[0] not in self._chosen
        )
        self._keep_guesses()
        if role is Role.TIME or Role.TIME in map(self.roles.get, columns):
            if self.entries.get("time_format") == self._guessed.get("time_format"):
                self.entries.pop("time_format", None)
            self.entries.pop("time_from_line", None)
        if role is Role.STATION:
            self.entries.update(station_name="", station_from_line="")
        if moves:
            self._drop(role)
        self.roles.update(dict.fromkeys(columns[:1] if role in (Role.STATION, Role.PERIOD) else columns, role))
        self._chosen.update(columns)

    def set_values(self, column: int, values: tuple[str, ...]) -> None:
        self._keep_guesses()
        self.values[column] = values

    def layout(self) -> Layout:
        """Return the layout to read with. The roles that the user chose are in it by their positions."""
        entries = dict(self.entries)
        if self._is_corrected:
            for role in list(Role)[1:]:
                columns = {f"#{at + 1}": self.values.get(at) for at in self._columns(role)}
                if role in WITH_VALUES:
                    entries[role.value] = {name: values for name, values in columns.items() if values}
                else:
                    entries[role.value] = (
                        next(iter(columns), "") if role in (Role.STATION, Role.PERIOD) else list(columns)
                    )
        if entries.get("time_from_line") and not (entries.get("time_format") and entries.get("step_min")):
            raise InputError(tr("For rows without a time, also fill in 'Time format' and 'Step (min)'."))
        return layout_of(entries, tr("Layout"))

    @property
    def lacking(self) -> str:
        """What the user has yet to mark, once the guesses are no longer relied on."""
        if self._is_corrected and not self._columns(Role.TIME) and not self.entries.get("time_from_line"):
            return tr("Mark the column or columns of the time: click a heading, and choose Time.")
        if self._is_corrected and not self._columns(Role.RAIN) and self.entries.get("kind") != "tips":
            return tr("Mark the column or columns of the rain: click a heading, and choose Rain.")
        return ""

    def _keep_guesses(self) -> None:
        """From the first correction on, the guessed roles count as the user's, and are not guessed anew."""
        if not self._is_corrected:
            self._is_corrected = True
            self.entries = self._guessed | self.entries

    def _columns(self, role: Role) -> list[int]:
        return sorted(column for column, each in self.roles.items() if each is role)

    def _drop(self, role: Role) -> None:
        self.roles = {column: each for column, each in self.roles.items() if each is not role}
