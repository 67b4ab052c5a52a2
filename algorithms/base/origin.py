"""Where data came from, which everything that is made from them must go on saying."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .text import tr

SYNTHETIC_NOTE = "synthetic, not for design"  # never translated in files, because it is read back from them
_BETWEEN_CREDITS = " | "


@dataclass(frozen=True)
class Origin:
    """Whether data are synthetic, and what their owner asks to be said wherever they are used."""

    synthetic: bool = False
    credit: str = ""

    def join(self, *others: Origin) -> Origin:
        """Return the origin of a result made from all these data: synthetic if any is, with each credit once.

        >>> Origin(credit="A.").join(Origin(synthetic=True), Origin(credit="B. | A."))
        Origin(synthetic=True, credit='A. | B.')
        """
        origins = (self, *others)
        credits = dict.fromkeys(part for each in origins for part in each.credit.split(_BETWEEN_CREDITS) if part)
        return Origin(synthetic=any(each.synthetic for each in origins), credit=_BETWEEN_CREDITS.join(credits))

    def mark(self, title: str) -> str:
        """Return the title, followed by a warning if the data are synthetic."""
        return tr("{title} (synthetic, not for design)", title=title) if self.synthetic else title

    def mark_table(self, frame: Any, *, with_credit: bool = False) -> Any:
        """Return a pandas frame with the column `note`, which holds the warning if the data are synthetic.

        `with_credit` also adds the column `credit` if there is one, for tables that are read again as inputs.
        """
        frame = frame.assign(note=SYNTHETIC_NOTE if self.synthetic else None)
        return frame.assign(credit=self.credit) if with_credit and self.credit else frame


GENERATED = Origin(synthetic=True)  # of whatever a generator draws
