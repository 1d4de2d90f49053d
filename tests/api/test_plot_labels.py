"""In a network's drawing, no arc runs through a label."""

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import rotorhdl
from rotorhdl.plots import network as drawing
from tests.support import EXAMPLES


@pytest.mark.slow
@pytest.mark.parametrize(("source", "options"), [(EXAMPLES / "bridge.cir", {"between": ("top", "0")}), ("grid:3", {})])
def test_no_label_is_struck_through(source, options):
    network = rotorhdl.load(source, **options)
    figure = drawing.draw(network, rotorhdl.analyze(network))
    FigureCanvasAgg(figure).draw()
    texts = figure.axes[0].texts
    arrows = [text.arrow_patch for text in texts if not text.get_text()]
    paths = [arrow.get_path().transformed(arrow.get_transform()) for arrow in arrows]
    strokes = [type(path)(points) for path in paths for points in path.to_polygons(closed_only=False)]
    labels = [text for text in texts if text.get_text()]
    assert len(labels) > len(arrows) > 5
    struck = [
        label.get_text()
        for label in labels
        if any(stroke.intersects_bbox(label.get_window_extent(), filled=False) for stroke in strokes)
    ]
    assert struck == []
