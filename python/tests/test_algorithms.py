import random

import networkx as nx
import numpy as np
import pytest
from PIL import Image
from skimage import segmentation

import turnsight


@pytest.mark.filterwarnings("ignore:Got image with third dimension")
@pytest.mark.parametrize(
    "form",
    [
        lambda it: it,
        lambda it: it[..., 0],
        lambda it: (it * 65535).astype("uint16"),
        lambda it: np.dstack([it, it[..., :2] ** 2]),
        lambda it: np.asfortranarray(it.astype("float32")),
    ],
)
def test_the_segments_are_those_of_scikit_image(assets, form):
    pixels = np.asarray(Image.open(assets / "test/carton/01.jpg"))[60:160, 50:170] / 300
    # Noise leaves no two edges of one weight, whose order is anybody's choice.
    image = form(pixels + np.random.default_rng(1).uniform(0, 0.05, pixels.shape))
    ours, theirs = (segment(image, 100, 0.5, 30) for segment in (turnsight.felzenszwalb, segmentation.felzenszwalb))
    assert ours.dtype == theirs.dtype and theirs.max() > 10
    np.testing.assert_array_equal(ours, theirs)


def test_bytes_and_the_axis_of_the_channels(mug):
    pixels = np.asarray(Image.open(mug))
    expected = turnsight.felzenszwalb(pixels, scale=200)
    np.testing.assert_array_equal(turnsight.felzenszwalb(pixels.transpose(2, 0, 1), 200, channel_axis=0), expected)
    assert abs(expected.max() - segmentation.felzenszwalb(pixels, scale=200).max()) <= 1
    assert turnsight.felzenszwalb([[7]]).tolist() == [[0]]


@pytest.mark.parametrize(
    ("image", "options"),
    [([[np.nan]], {}), ([1], {}), ([[]], {}), ([[[1]]], {"channel_axis": None}), ([[1]], {"sigma": -1}), ([["a"]], {})],
)
def test_a_wrong_image_says_what_was_expected(image, options):
    with pytest.raises((TypeError, ValueError), match="expected"):
        turnsight.felzenszwalb(image, **options)


@pytest.mark.parametrize("directed", [False, True])
def test_the_edit_distance_is_that_of_networkx(directed):
    rng = random.Random(1)

    def graph():
        made = nx.gnp_random_graph(rng.randint(1, 5), 0.5, rng, directed)
        nx.set_node_attributes(made, {node: np.int64(rng.randrange(3)) for node in made}, "id")
        nx.set_edge_attributes(made, {edge: rng.choice("ab") for edge in made.edges}, "source")
        return made

    for first, second in ((graph(), graph()) for _ in range(20)):
        expected = nx.graph_edit_distance(first, second, dict.__eq__, dict.__eq__)
        assert turnsight.edit_distance(first, second).distance == expected


def test_the_labelling_names_the_nodes():
    first, second = nx.Graph(), nx.Graph()
    first.add_nodes_from([((0, 0), {"value": 10}), ("x", {"value": 50})])
    second.add_node(1.5, value=17)
    found = turnsight.edit_distance(first, second, costs=(1, 3, 1, 1, 1, 1), steps=(5, 10))
    assert found == turnsight.EditDistance(3.5, {(0, 0): 1.5, "x": None}, optimal=True)
    with pytest.warns(turnsight.TurnsightWarning, match="upper bound"):
        turnsight.edit_distance(nx.gnp_random_graph(20, 0.5, 1), nx.gnp_random_graph(20, 0.5, 2), budget=5)
    with pytest.raises(ValueError, match="the second graph: .*128"):
        turnsight.edit_distance(first, nx.path_graph(200))
    with pytest.raises(TypeError, match="NetworkX"):
        turnsight.edit_distance(first, {})
