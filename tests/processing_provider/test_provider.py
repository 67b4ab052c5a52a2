import pytest
from qgis.core import (
    QgsApplication,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProject,
)

from rainatlas.algorithms.atlas.atlas_file import depth_map, read_atlas
from rainatlas.scripts.demo_project import build_project
from support.toolbox import frame_of, memory_layer


def test_every_algorithm_and_parameter_has_help():
    for algorithm in QgsApplication.processingRegistry().providerById("rainatlas").algorithms():
        assert len(algorithm.shortHelpString()) > 80
        assert all(parameter.help() for parameter in algorithm.parameterDefinitions()), algorithm.id()


def test_the_steps_chain_in_a_model(network_files):
    import processing

    model, source = QgsProcessingModelAlgorithm("steps", "tests"), QgsProcessingModelChildParameterSource
    place = memory_layer("Point?crs=EPSG:4326", [("POINT(20 52)",)])
    QgsProject.instance().addMapLayer(place)
    for name, fixed, linked in (
        ("fitvariograms", network_files, {}),
        ("simulate", {**network_files, "CELL_SIZE": 50_000}, {"VARIOGRAMS": "fitvariograms"}),
        ("fitcells", {}, {"INPUT": "simulate"}),
        ("designrain", {"INPUT": place.id()}, {"ATLAS": "fitcells"}),
    ):
        child = QgsProcessingModelChildAlgorithm(f"rainatlas:{name}")
        child.setChildId(name)
        for key, value in fixed.items():
            child.addParameterSources(key, [source.fromStaticValue(value)])
        for key, earlier in linked.items():
            child.addParameterSources(key, [source.fromChildOutput(earlier, "OUTPUT")])
        if name == "designrain":
            output = QgsProcessingModelOutput("rain")
            output.setChildId(name)
            output.setChildOutputName("OUTPUT")
            child.setModelOutputs({"rain": output})
        model.addChildAlgorithm(child)
    model.updateDestinationParameters()
    (destination,) = (each.name() for each in model.destinationParameterDefinitions())
    frame = frame_of(processing.run(model, {destination: "TEMPORARY_OUTPUT"})[destination])
    assert (
        len(frame) == 2 * 7 and frame.depth_mm.between(5, 80).all() and set(frame.note) == {"synthetic, not for design"}
    )


@pytest.mark.slow
def test_the_demo_leaves_a_project_of_plausible_rain_marked_synthetic(tmp_path, project):
    assert project.read(str(build_project(tmp_path, {"YEARS": 10, "CELL_SIZE": 25_000, "SEED": 7})))
    layers = [layer for layer in project.mapLayers().values() if layer.name() != "Example catchment"]
    assert len(layers) == 6 and all(layer.isValid() and "synthetic, not for design" in layer.name() for layer in layers)
    atlas = read_atlas(tmp_path / "atlas.tif")
    assert len(atlas.durations_min) == 16 and len(atlas.provenance.stations) == 100
    assert atlas.provenance.settings["simulation"]["seed"] == 7
    # Bogdanowicz and Stachý's formula gives 19.0 mm for central Poland.
    assert 15 < depth_map(atlas, 15, 5).mean() < 23
