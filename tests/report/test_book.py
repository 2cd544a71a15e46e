import nbformat
import nbformat.v4 as nb
import pytest

from tests.viz.samples import executed, shown
from ttp.report.book import build, main


def test_pages_are_linked_and_free_of_noise(tmp_path):
    bar = {"application/vnd.jupyter.widget-view+json": {"model_id": "1"}, "text/plain": "37%|"}
    executed(
        tmp_path / "in" / "01_a.ipynb",
        "# First & best\n\nSee [the next](02_b.ipynb#Part) and [a doc](../docs/x.md).",
        nb.new_output("stream", name="stdout", text="kept"),
        nb.new_output("stream", name="stderr", text="noise"),
        nb.new_output("display_data", bar),
        shown("text/markdown", "It **pays**."),
    )
    executed(tmp_path / "in" / "02_b.ipynb", "# Second")
    index = build(tmp_path / "in", tmp_path).read_text(encoding="utf-8")
    first, second = ((tmp_path / f"{n}.html").read_text(encoding="utf-8") for n in ("01_a", "02_b"))
    assert '<a href="01_a.html">First &amp; best</a>' in index and "synthetic" in index
    assert 'rel="next" href="02_b.html"' in first and 'rel="prev"' not in first
    assert 'rel="prev" href="01_a.html"' in second and 'rel="next"' not in second
    assert '<a href="02_b.html#Part">the next</a> and a doc.' in first
    assert "kept" in first and "<strong>pays</strong>" in first
    assert "noise" not in first and "37%|" not in first


def test_the_builders_folder_is_left_out(tmp_path):
    cell = nb.new_code_cell('preset = "quick"\nout = "/somewhere"\n')
    cell.metadata["tags"] = ["injected-parameters"]
    nbformat.write(nb.new_notebook(cells=[cell]), tmp_path / "a.ipynb")
    build(tmp_path, tmp_path)
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "quick" in page and "somewhere" not in page


@pytest.mark.parametrize("fault", ["no notebook", "cannot be read", "cell 2 ended in KeyError"])
def test_bad_input_gets_one_message_and_writes_nothing(tmp_path, capsys, fault):
    if fault == "cannot be read":
        (tmp_path / "a.ipynb").write_text("{")
    elif fault != "no notebook":
        error = nb.new_output("error", ename="KeyError", evalue="", traceback=[])
        executed(tmp_path / "a.ipynb", "# A", error)
    assert main([str(tmp_path), str(tmp_path / "book")]) == 2
    assert fault in capsys.readouterr().err
    assert not (tmp_path / "book").exists()
