"""An analyst's hands on the window: clicks and keys, sent to its own widgets."""

import time

import numpy as np
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAbstractButton, QApplication

LEFT = Qt.MouseButton.LeftButton
CTRL = Qt.KeyboardModifier.ControlModifier


class Analyst:
    def __init__(self, window):
        self.window, self.session = window, window.session
        window.show()
        window.activateWindow()
        QTest.qWaitForWindowActive(window)

    def wait(self, seconds=120):
        """Until no work is running and the charts are drawn."""
        deadline = time.monotonic() + seconds
        plots = (self.window.data.plot, self.window.review.plot, self.window.variograms.plot, self.window.build.curve)
        QApplication.processEvents()
        while any(job.running for job in self.session.jobs) or not all(plot.settled for plot in plots):
            assert time.monotonic() < deadline
            time.sleep(0.003)
            QApplication.processEvents()

    def assert_fits(self):
        """The page fits a screen of 1366 x 768, and no button's words are cut off."""
        assert self.window.width() <= 1366 and self.window.height() <= 700
        for button in self.window.findChildren(QAbstractButton):
            if button.isVisible() and button.text():
                assert button.width() >= button.sizeHint().width(), button.text()

    def turn_to(self, page):
        tabs = self.window.tabs
        QTest.mouseClick(tabs.tabBar(), LEFT, pos=tabs.tabBar().tabRect(tabs.indexOf(page)).center())
        self.wait()
        return page

    def press(self, button):
        assert button.isVisible() and button.isEnabled()
        QTest.mouseClick(button, LEFT)
        self.wait()

    def key(self, key, modifiers=Qt.KeyboardModifier.NoModifier):
        QTest.keyClick(self.window.focusWidget(), key, modifiers)
        self.wait()

    def undo(self):
        self.key("z", CTRL)

    def enter(self, edit, text):
        edit.selectAll()
        QTest.keyClicks(edit, text)
        QTest.keyClick(edit, Qt.Key.Key_Return)
        self.wait()

    def choose(self, options, value):
        options.setValue(value)
        assert options.value() == value
        options.activated.emit(options.currentIndex())
        self.wait()

    def click_gauge(self, station):
        overlay = self.window.map.overlay
        x, y = overlay.pixels(overlay.marks.xy[list(overlay.marks.stations).index(station)])
        QTest.mouseClick(self.window.map.canvas.viewport(), LEFT, pos=QPoint(round(x), round(y)))
        self.wait()

    def click_row(self, row):
        table = self.window.review.table
        QTest.mouseClick(table.viewport(), LEFT, pos=table.visualRect(table.rows.index(row, 2)).center())
        self.wait()

    def drag(self, plot, start, end):
        """From one point of the first listening axes to another, in the data's units. A click if they are one."""
        pixels = plot.axes[0].transData.transform(np.array([start, end], dtype=float)) / plot.figure.bbox.size
        first, second = (QPoint(round(x * plot.width()), round((1 - y) * plot.height())) for x, y in pixels)
        QTest.mousePress(plot, LEFT, pos=first)
        QTest.mouseRelease(plot, LEFT, pos=second)
        self.wait()
