"""The notebook chain, on stand-in notebooks. CI runs the real ones."""

import sys

import nbformat
import papermill
import pytest

from tests.support import ROOT
from ttp import InputError
from ttp.report import chain

REAL = chain.notebooks()


@pytest.fixture
def notebook(tmp_path, monkeypatch):
    cells = [
        nbformat.v4.new_code_cell('out = "output"\nsize = 1', metadata={"tags": ["parameters"]}),
        nbformat.v4.new_code_cell(
            "import pathlib, sys, ttp\n"
            "from ttp.report.cells import check_parameters\n"
            "check_parameters()\n"
            "pathlib.Path(out).mkdir(exist_ok=True)\n"
            "pathlib.Path(out, 'result.txt').write_text(f'{size} {sys.executable}')\n"
            "if size < 0: raise ttp.InputError('size: is negative')"
        ),
    ]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    path = tmp_path / "01_stand_in.ipynb"
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)
    monkeypatch.setattr(chain, "notebooks", lambda: [path])
    return path


def test_a_failed_run_leaves_earlier_outputs_whole(notebook, tmp_path):
    out, executed = tmp_path / "out", tmp_path / "executed"
    out.mkdir()
    (out / "mine.txt").write_text("not yours")
    chain.run_chain(out, executed, {"size": 2})
    for parameters, message in [
        ({"size": -1}, "01_stand_in.ipynb: size: is negative"),
        ({"sise": 3}, "unknown notebook parameter 'sise' .did you mean 'size'"),
    ]:
        with pytest.raises(InputError, match=message):
            chain.run_chain(out, executed, parameters)
    assert (out / "result.txt").read_text() == f"2 {sys.executable}"
    assert (out / "mine.txt").read_text() == "not yours"


def test_a_notebook_refuses_a_misspelt_parameter_from_papermill_too(notebook, tmp_path):
    with (
        chain._own_kernel(tmp_path),
        pytest.raises(papermill.PapermillExecutionError, match="sise"),
    ):
        papermill.execute_notebook(notebook, None, {"sise": 3}, progress_bar=False)


def test_copying_never_replaces_an_edited_notebook(tmp_path):
    copies = chain.copy_notebooks(tmp_path)
    assert [path.name for path in copies] == [path.name for path in REAL]
    copies[3].write_text("edited")
    with pytest.raises(InputError, match="differs from ours"):
        chain.copy_notebooks(tmp_path)
    assert copies[3].read_text() == "edited"


@pytest.mark.parametrize("path", REAL, ids=lambda path: path.stem)
def test_notebooks_are_committed_clean_and_check_their_parameters(path):
    code = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    assert path.parent == ROOT / "notebooks" and not any(cell.outputs for cell in code)
    assert code[0].metadata.tags == ["parameters"] and "Notebook(globals()" in code[1].source
