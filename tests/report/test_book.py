import nbformat.v4 as nb
import pytest

from tests.viz.samples import executed
from ttp.report.book import main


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
