"""The fields of a layout, other than the roles of the columns."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QFormLayout, QLabel, QLineEdit, QWidget

from ...algorithms.base.limits import SERIES_STEP_MIN, TIP_DEPTH_MM
from ...algorithms.base.text import listing, tr
from ...algorithms.series.layout_file import LINES, entries_of
from ...algorithms.series.reading.preview import Preview
from ...algorithms.series.settings import Unit
from ...processing_provider.common import series_inputs as series
from ..widgets import NumberField, Options
from .rows_table import WITH_VALUES, Role

_EMPTY_CELL = '""'
_FIXED = "fixed"
_WORDS = ("gap_words", "trace_words", "dry_words")


def words_in(text: str) -> tuple[str, ...]:
    """Return the words of a typed list. A comma parts them too, unless it is a decimal comma or in a pattern."""
    parts = re.split(r";" if ";" in text or "*" in text else r",(?!\d)|(?<!\d),", text)
    return tuple("" if part.strip() == _EMPTY_CELL else part.strip() for part in parts if part.strip())


def _typed(words: Sequence[str]) -> str:
    return "; ".join(word or _EMPTY_CELL for word in words)


class LayoutForm(QWidget):
    """A field that is left empty is guessed, and shows the guess in grey."""

    edited = pyqtSignal(str, object)  # a key of the layout, and its new value

    def __init__(self) -> None:
        super().__init__()
        self.fields: dict[str, Any] = {}
        self._form = QFormLayout(self)
        self._form.setVerticalSpacing(1)
        self._form.setContentsMargins(2, 0, 6, 0)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._add_lines()
        self._add_time()
        self._add_rain()
        self._add_station()
        self._add_marks()

    def _add_lines(self) -> None:
        self._heading(tr("Lines"))
        self._number("skip_lines", tr("Lines before the data"), LINES, tr("The header counts as one of them."))
        self._number("header_line", tr("Header in line"), LINES, tr("0 if the file has no header."))
        delimiters = {"": tr("as the file shows"), ";": ";", ",": ",", "\t": tr("tab"), " ": tr("spaces"), "|": "|"}
        self._options("delimiter", tr("Columns parted by"), {**delimiters, _FIXED: tr("fixed widths")})
        self._text(
            "widths",
            tr("Widths"),
            tr("Of the columns, in characters. 12*5 is twelve columns of 5."),
            tr("such as {example}", example="4 3 12*5"),
        )

    def _add_time(self) -> None:
        self._heading(tr("Time"))
        formats = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert, minimumContentsLength=8)
        formats.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        formats.setCompleter(None)
        formats.lineEdit().setPlaceholderText(tr("as the file shows"))
        formats.lineEdit().textEdited.connect(lambda text: self.edited.emit("time_format", text))
        formats.activated.connect(lambda _: self.edited.emit("time_format", formats.currentText()))
        tip = tr("Such as DD.MM.YYYY hh:mm. Several time columns are joined by spaces. DDD is the day of the year.")
        self._add("time_format", tr("Time format"), formats, tip)
        self._choice("date_order", series.DATE_ORDER)
        self._choice("stamp", series.STAMP)
        self._number("step_min", series.STEP.label, SERIES_STEP_MIN, series.STEP.help)
        self._text("time_zone", series.TIME_ZONE.label, series.TIME_ZONE.help, tr("such as {example}", example="UTC+1"))
        tip = tr("If the rows have no time: the text, in a line above the data, after which the first time stands.")
        self._text("time_from_line", tr("Start time, after the label"), tip, tr("only if rows have no time"))

    def _add_rain(self) -> None:
        self._heading(tr("Rain"))
        self._options("unit", tr("Unit"), {"": ""})
        self._choice("kind", series.SERIES_KIND)
        self._number("tip_mm", series.TIP_DEPTH.label, TIP_DEPTH_MM, tr("Fill it in if the numbers count tips."))
        ways = {"stations": tr("stations"), "hours": tr("hours of a day"), "days": tr("days of a month")}
        ways |= {"months": tr("months of a year"), "steps": tr("steps, one after another")}
        tip = tr("For hours, days or months, it is enough to mark the first of their columns before choosing this.")
        self._options("across", tr("Several rain columns are"), ways, tip)

    def _add_station(self) -> None:
        self._heading(tr("Station, if no column gives it"))
        tip = tr("Type it if all files with this layout are of one station. Otherwise each file's name is its station.")
        self._text("station_name", tr("Name"), tip, tr("the file's name"))
        tip = tr("The text, in a line above the data, after which the station's id stands.")
        self._text("station_from_line", tr("Or read it after the label"), tip, tr("such as {example}", example="Site"))

    def _add_marks(self) -> None:
        self._heading(tr("Gaps and dry time"))
        tip = tr('Words or numbers, parted by semicolons. Write "" for an empty cell.')
        self._text("gap_words", tr("Words for a gap"), tip, tr("the usual ones"))
        self._text("trace_words", tr("Words for a trace"), tip, tr("the usual ones"))
        self._text("dry_words", tr("Words for dry"), tip)
        absent = {"automatic": tr("as the file shows"), "gap": tr("a gap"), "dry": tr("dry")}
        self._options(
            "absent_rows", tr("Time without a row is"), {**absent, "as the row before": tr("as the row before")}
        )

    def show_layout(self, entries: Mapping[str, Any], found: Preview | None) -> None:
        """Show what the user said and, in the fields that are left, what was guessed. Text being typed stays."""
        shown = {**(entries_of(found.layout) if found else {}), **entries}
        head, roles = (found.head, found.roles) if found else (None, None)
        read_in = roles.depths[0].measure.label if roles and not shown.get("unit") else tr("as the file shows")
        units = [*(unit.value for unit in list(Unit)[1:]), "0.001 mm", "cm", shown.get("unit") or "mm"]
        self.fields["unit"].offer({"": read_in, **dict(zip(units, units))})
        if shown.get("widths") or ("widths" in entries and not entries.get("delimiter")):
            shown["delimiter"] = _FIXED
        if roles and roles.reading.at_start:
            shown.setdefault("stamp", "start")
        guesses = {
            "skip_lines": head and head.first_line,
            "header_line": head and (0 if head.header_line is None else head.header_line + 1),
            "step_min": listing(found.stations[0].observed) if found and found.stations else None,
        }
        for key, widget in self.fields.items():
            value = shown.get(key)
            if isinstance(widget, Options):
                widget.setValue(value)
            elif isinstance(widget, NumberField):
                widget.edit.setPlaceholderText("" if guesses.get(key) is None else str(guesses[key]))
                if not widget.edit.hasFocus() and not (widget.problem and key in entries):
                    widget.setValue(value if isinstance(value, (int, float)) else None)
            elif not widget.hasFocus() and key == "time_format":
                widget.clear()
                widget.addItems(found.time_formats if found else [])
                widget.setEditText(value or "")
            elif not widget.hasFocus():
                widget.setText(
                    " ".join(map(str, value or ()))
                    if key == "widths"
                    else _typed(value or ())
                    if key in _WORDS
                    else value or ""
                )
        for each in (self.fields["widths"], self._form.labelForField(self.fields["widths"])):
            each.setVisible(shown.get("delimiter") == _FIXED)

    def _heading(self, text: str) -> None:
        label = QLabel(f"<b>{escape(text)}</b>")
        label.setContentsMargins(0, 3 * bool(self.fields), 0, 0)
        self._form.addRow(label)

    def _add(self, key: str, label: str, widget: Any, tip: str = "") -> None:
        self.fields[key] = widget
        self._form.addRow(label, widget)
        for each in (widget, self._form.labelForField(widget)):
            each.setToolTip(f"<p>{escape(tip)}</p>" if tip else "")

    def _number(self, key: str, label: str, limit: Any, tip: str) -> None:
        field = NumberField(limit, optional=True, name=label)
        field.changed.connect(lambda: self.edited.emit(key, field.edit.text() if field.problem else field.value()))
        self._add(key, label, field, tip)

    def _text(self, key: str, label: str, tip: str, example: str = "") -> None:
        field = QLineEdit(placeholderText=example)
        read = _widths_in if key == "widths" else words_in if key in _WORDS else str.strip
        field.textEdited.connect(lambda text: self.edited.emit(key, read(text)))
        self._add(key, label, field, tip)

    def _choice(self, key: str, parameter: Any) -> None:
        options = {option.value: title for option, title in parameter.options.items()}
        self._options(key, parameter.label, options, parameter.help)

    def _options(self, key: str, label: str, options: Mapping[str, str], tip: str = "") -> None:
        field = Options(options)
        field.activated.connect(lambda _: self._chosen(key, field.value()))
        self._add(key, label, field, tip)

    def _chosen(self, key: str, value: str) -> None:
        if value == _FIXED:
            self.edited.emit("delimiter", "")
            self.edited.emit("widths", _widths_in(self.fields["widths"].text()))
        else:
            self.edited.emit(key, value)


def _widths_in(text: str) -> tuple[str, ...]:
    pieces = (re.fullmatch(r"(?:(\d{1,3})[*x])?(.*)", piece) for piece in re.split(r"[\s,;]+", text) if piece)
    return tuple(piece[2] for piece in pieces if piece for _ in range(int(piece[1] or 1)))


class FilterValues(QWidget):
    """A field for the values of each column that is a filter or a flag."""

    edited = pyqtSignal(int, tuple)

    def __init__(self) -> None:
        super().__init__()
        self.fields: dict[tuple[int, Role], Any] = {}
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setVerticalSpacing(2)

    def show_values(self, roles: Mapping[int, Role], values: Mapping[int, tuple[str, ...]], found: Preview) -> None:
        wanted = [(column, role) for column, role in sorted(roles.items()) if role in WITH_VALUES][:6]
        header = found.head.header if found.head else []
        if wanted != list(self.fields):
            while self._form.rowCount():
                self._form.removeRow(0)
            self.fields = {each: self._add(*each, header) for each in wanted}
        lines = found.file.lines[found.head.first_line if found.head else 0 :] if found.file else []
        for (column, _), field in self.fields.items():
            counts = found.counts.get(column) or Counter(line[column] for line in lines if len(line) > column)
            seen = "; ".join(f"{value or _EMPTY_CELL} ({count}×)" for value, count in list(counts.items())[:20])
            field.setPlaceholderText(tr("type some of: {values}", values=seen))
            field.setToolTip(f"<p>{escape(seen)}</p>")
            if not field.hasFocus():
                field.setText(_typed(values.get(column, ())))
        self.setVisible(bool(wanted))

    def _add(self, column: int, role: Role, header: Sequence[str]) -> Any:
        name = f"#{column + 1} {''.join(header[column : column + 1])[:20]}".strip()
        labels = {
            Role.FILTER: tr("Read only rows where {column} is", column=name),
            Role.GAP_FLAG: tr("The rain is a gap where {column} is", column=name),
            Role.GOOD_FLAG: tr("The rain is a gap unless {column} is", column=name),
        }
        field = QLineEdit()
        field.textEdited.connect(lambda text: self.edited.emit(column, words_in(text)))
        label = QLabel(labels[role], textFormat=Qt.TextFormat.PlainText)
        self._form.addRow(label, field)
        return field
