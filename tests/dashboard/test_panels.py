"""The dashboard's panels fill their frames exactly, whatever the room."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamsep.dashboard.graph import GraphView
from streamsep.dashboard.parameters import ParameterList
from streamsep.dashboard.rows import fit, plain, width_of
from streamsep.dashboard.spectrum import OutputView
from tests.support import noise


def text_of(row):
    return "".join(segment.text for segment in row)


@given(st.lists(st.text("ab 音", max_size=6), max_size=5), st.integers(0, 30))
def test_a_row_is_cut_or_filled_to_its_width(pieces, width):
    row = sum(map(plain, pieces), ())
    fitted = fit(row, width)
    assert width_of(fitted) == width
    assert text_of(fitted).endswith("…") == (0 < width < width_of(row))
    assert text_of(row).startswith(text_of(fitted).rstrip("… "))


@pytest.mark.parametrize("preset", ["two-talkers", "headset", "passthrough"])
def test_panels_have_the_size_asked_for(open_player, preset):
    player = open_player(preset)
    graph, parameters, output = GraphView(), ParameterList(player), OutputView(0)
    for width in (0, 1, 4, 5, 9, 20, 38, 79):
        for height in (0, 1, 2, 3, 9, 30):
            for _ in range(3):  # the waterfall takes two pictures for a row
                panels = (
                    graph.panel(player.graph, [0, 1], width, height),
                    parameters.panel(width, height),
                    output.panel(False, width, height),
                )
                for panel in panels:
                    assert list(map(width_of, panel)) == [width + 2] * (height + 2)
                output.advance(noise(4096, 1)[:, 0], 48000)


def test_the_graph_scrolls_as_far_as_its_last_row(open_player):
    graph, view = open_player("headset").graph, GraphView()
    whole = [text_of(row) for row in view.panel(graph, [0, 1], 40, 30)]
    assert "input 1" in whole[1] and "scroll" not in whole[-1]
    view.scroll(100)
    *_, last, foot = map(text_of, view.panel(graph, [0, 1], 40, 4))
    assert "output ←" in last and "more: scroll" in foot
    view.scroll(-1)
    assert "output ←" not in text_of(view.panel(graph, [0, 1], 40, 4)[-2])
