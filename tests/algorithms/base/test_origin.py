import pandas as pd

from rainatlas.algorithms.base.origin import Origin
from rainatlas.algorithms.tables.table import Table


def test_the_origin_of_a_table_is_read_back_from_it():
    origin = Origin(credit="Ours.").join(Origin(synthetic=True, credit="Theirs."), Origin(credit="Ours."))
    frame = origin.mark_table(pd.DataFrame({"depth_mm": [1.0, 2.0]}), with_credit=True)
    assert Table("t", frame).origin == Origin(synthetic=True, credit="Ours. | Theirs.")
    assert origin.mark("Maxima") == "Maxima (synthetic, not for design)"


def test_measured_data_get_no_warning():
    frame = Origin().mark_table(pd.DataFrame({"depth_mm": [1.0]}), with_credit=True)
    assert list(frame) == ["depth_mm", "note"] and frame.note.isna().all()
    assert Origin().mark("Maxima") == "Maxima"
