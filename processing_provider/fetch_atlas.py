"""rainatlas:fetchatlas"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..algorithms.base.text import tr
from ..algorithms.services.sources import MOST_POINTS, AtlasSource
from .common.algorithm import ATLAS, Algorithm
from .common.atlas_outputs import OUTPUT, write_atlas_output
from .common.parameters import Choice, Run, Source, SourceType
from .common.service_inputs import ACCEPT_TERMS, SERVER, client_of, source_label, terms_paragraphs

if TYPE_CHECKING:
    from .common.outputs import Outputs

SOURCE = Choice(
    "SOURCE",
    tr("Source"),
    tr("Each covers one country."),
    options={source: source_label(source) for source in AtlasSource},
)
INPUT = Source(
    "INPUT",
    tr("Places"),
    tr("Points, lines or polygons. The atlas gets the source's cells under them."),
    kind=SourceType.TypeVectorAnyGeometry,
)


class FetchAtlas(Algorithm):
    NAME = "fetchatlas"
    TITLE = tr("Fetch official design rain")
    GROUP = ATLAS
    MANUAL = "services.md"
    HELP = (
        tr("Downloads the official design rain of your places, as an atlas for the panel and the design algorithms."),
        tr(
            "PMAXTP and NOAA are asked for one cell of about 1 km after another, and for at most {most} in a run. "
            "Nothing is downloaded twice.",
            most=MOST_POINTS,
        ),
        *terms_paragraphs(AtlasSource),
    )
    PARAMETERS = (SOURCE, INPUT, ACCEPT_TERMS, SERVER, OUTPUT)

    def execute(self, run: Run, outputs: Outputs) -> None:
        from ..algorithms.services.atlases import fetch_atlas
        from ..algorithms.spatial.projection import WGS84
        from .common.layers import features, to_shapely, transform_to

        client, layer = client_of(run, run[SOURCE], share=0.9), run[INPUT]
        transform = transform_to(WGS84, layer.sourceCrs(), layer.sourceName(), run.context.transformContext())
        places = [to_shapely(feature.geometry(), transform) for feature in features(run, layer)]
        write_atlas_output(outputs, fetch_atlas(client, places, WGS84), run.feedback.part(0.9, 1))
