from ttp.demand import santiago
from ttp.viz.plots import demand


def test_the_study_area_names_each_comuna_once():
    comunas = santiago.centres()["comuna"]
    figure = demand.study_area(santiago.zones(), comunas, comunas.value_counts())
    written = [text.get_text().replace("\n", " ") for text in figure.axes[0].texts]
    spelt = {"P.A. Cerda": "Pedro Aguirre Cerda", "San Ramon": "San Ramón", "Maipu": "Maipú"}
    spelt["Peñalolen"] = "Peñalolén"
    assert {written.count(name) for name in comunas.replace(spelt)} == {1}
    assert {"Santiago", "Río Mapocho"} < set(written)


def test_every_zone_has_a_number_that_no_other_hides():
    figure = demand.zone_nodes(santiago.zones())
    figure.draw_without_rendering()
    texts = [t for ax in (figure.axes[0], *figure.axes[0].child_axes) for t in ax.texts]
    texts = [text for text in texts if text.get_text().isdigit()]
    assert sorted(int(text.get_text()) for text in texts) == list(range(1, 50))
    boxes = [text.get_window_extent() for text in texts]
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * 49
