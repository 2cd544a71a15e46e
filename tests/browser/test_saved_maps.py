import folium
import numpy as np
import pytest

from tests.viz.samples import NAMES, alone, spread, town
from ttp.report.output import Output
from ttp.viz.atlas.maps import coverage_map, demand_map, idle_points_map, routes_map, shift_map
from ttp.viz.timeline import COLOURS

ODD = town(NAMES)
# Each kind of map, the marks to point at, and whether its layers bear the odd names.
KINDS = {
    "demand": (lambda: demand_map(ODD.zones), "path.dot", False),
    "idle": (lambda: idle_points_map(ODD.zones, {n: [n] for n in NAMES}), "path.ring", True),
    "routes": (lambda: routes_map(ODD, spread(ODD)), "div.square", False),
    "shift": (lambda: shift_map(ODD, dict.fromkeys(NAMES, spread(ODD))), "div.square", True),
    "coverage": (
        lambda: coverage_map(ODD, {n: np.ones((10, 3)) for n in NAMES}),
        "path.area",
        True,
    ),
}


@pytest.fixture
def show(tab, tmp_path):
    def save_and_open(m):
        Output(tmp_path).map(m, "map_x", "A map.")
        return tab.open(tmp_path / "map_x.html")

    return save_and_open


def tooltip(page, mark):
    box = mark.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    return page.locator(".leaflet-tooltip").last.text_content()


def colours(page, shape):
    return page.locator(f"path.{shape}").evaluate_all("all => all.map(p => p.getAttribute('fill'))")


@pytest.mark.parametrize("kind", KINDS)
def test_each_map_shows_names_as_typed(show, tab, kind):
    make, marks, named_layers = KINDS[kind]
    page = show(make())
    tips = [tooltip(page, mark).split("\n")[0] for mark in page.locator(marks).all()]
    assert sorted(tip.removeprefix("Technician ") for tip in tips) == sorted(NAMES)
    assert sorted(page.locator(".name span").all_text_contents()) == sorted(NAMES)
    layers = [t.strip() for t in page.locator(".leaflet-control-layers label").all_text_contents()]
    assert (set(NAMES) <= set(layers)) == named_layers
    assert page.locator(".legend i").count() > 2
    assert "synthetic" in page.locator(".note").inner_text()
    page.get_by_label("Zones", exact=True).uncheck()
    assert page.locator("path.area").count() == 0
    assert tab.refused == []


def test_calls_appear_and_change_colour_as_technicians_move(show):
    instance = town()
    page = show(shift_map(instance, {"alone": alone(instance), "spread": spread(instance)}))

    def at(minute):
        page.locator(".clock input").fill(str(minute))
        states = {colour: state for state, colour in COLOURS.items()}
        return sorted(states[colour] for colour in colours(page, "dot"))

    def height(minute):
        at(minute)
        return page.locator("div.square").first.bounding_box()["y"]

    assert at(0) == ["waiting", "waiting"]
    assert at(22) == ["service", "waiting", "waiting"]
    assert at(26) == ["lateness", "service", "waiting"]
    assert page.locator(".clock output").inner_text() == "07:26"
    assert at(121) == ["done"] * 3
    north, south = height(0), height(10)
    assert south - north > 100 and height(5) == pytest.approx((north + south) / 2, abs=2)
    page.get_by_label("spread").check()
    assert at(26) == ["service"] * 3
    assert page.locator(".summary").inner_text().startswith("spread: cost 25.0")


def test_the_slider_plays_pauses_and_stops_at_the_end(show, tab):
    counts = np.array([[0, 1, 2]] * 3)
    page = show(coverage_map(town(), {"with": counts}))
    page.clock.install()
    page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 60)
    face, first = page.locator(".clock output"), colours(page, "area")
    for button, minutes in (("Play", "07:30"), ("Pause", "07:30"), ("Play", "08:00")):
        page.get_by_role("button", name=button).click()
        page.clock.run_for(1600)
        assert face.inner_text() == minutes
    assert page.locator(".clock button").inner_text() == "Play"
    assert colours(page, "area") != first
    assert tooltip(page, page.locator("path.area").first) == "North\n2 in reach"


def test_a_deferred_call_says_so(show):
    instance = town(NAMES).replace(end=900)
    page = show(routes_map(instance, alone(instance, leave=1)))
    assert tooltip(page, page.locator("path.dot").last) == "Call <b>x</b>\n<b>x</b>\nDeferred"


def test_tiles_are_asked_for_only_when_added(show, tab):
    m = demand_map(town().zones)
    folium.TileLayer("file:///no-tiles/{z}/{x}/{y}.png", attr="Nobody").add_to(m)
    assert show(m).locator("img.leaflet-tile").count() > 0
    assert show(demand_map(town().zones)).locator("img.leaflet-tile").count() == 0


def test_a_map_survives_being_squeezed(show, tab):
    page = show(shift_map(ODD, {"plan": spread(ODD)}))
    for width, height in ((5, 5), (30, 800), (1100, 60), (1100, 800)):
        page.set_viewport_size({"width": width, "height": height})
        page.wait_for_timeout(200)
    assert tab.errors == []
    assert page.locator("path.area").first.bounding_box()["width"] > 20
