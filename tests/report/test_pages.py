"""What a chapter makes of a notebook. tests/browser looks at the book."""

import base64

import nbformat.v4 as nb
import pandas as pd
import pytest

from tests.viz.samples import NAMES, shown, town
from ttp.report.gallery import literal
from ttp.report.output import Output
from ttp.report.pages import captions, tables
from ttp.report.pages.chapters import write_chapter
from ttp.report.pages.markup import github_maths, relink
from ttp.viz.atlas.maps import demand_map
from ttp.viz.look import new_figure


def chapter(folder, *cells, saved_by=None):
    notebook = nb.new_notebook(cells=list(cells))
    captions.attach(notebook.cells, saved_by or {}, folder)
    write_chapter(notebook, "01_a", folder)
    return (folder / "chapters" / "01_a.md").read_text("utf-8")


def cell(code, *outputs, tags=()):
    return nb.new_code_cell(code, outputs=list(outputs), metadata={"tags": list(tags)})


def test_each_output_gets_its_own_file_and_a_numbered_caption(tmp_path):
    output = Output(tmp_path)
    picture = output.figure(new_figure(size=(1, 1))[0], "fig_5_2_gap", "The gap.")
    costs = output.table(pd.DataFrame({"policy": ["a"], "cost": [1.26]}), "table_costs", "Costs.")
    output.table(pd.DataFrame({"zone": ["b"], "cost": [2]}), "table_also", "Not shown.")
    page = output.map(demand_map(town().zones), "map_demand", "Demand.")
    shows = [
        shown("text/html", costs.round(1).to_html()),
        shown("image/png", base64.b64encode(picture.data).decode()),
        shown("text/html", page.data),
    ]
    text = chapter(tmp_path, cell("", *shows), saved_by=dict.fromkeys(captions.saved(tmp_path), 0))
    table = "| policy | cost |\n| --- | ---: |\n| a | 1.3 |"
    assert f"**Table 1.** Costs. [CSV](../table_costs.csv)\n\n{table}\n" in text
    assert "](../fig_5_2_gap.png)\n\n**Figure 1.** The gap. (Figure 5.2 of the thesis.)" in text
    assert (
        "](../map_demand.png)\n\n**Map 1.** Demand. [Interactive map](../map_demand.html)" in text
    )
    assert "\nNot shown. [CSV](../table_also.csv)" in text


def test_a_sentence_shows_once(tmp_path):
    code = 'gain = 6\nif gain:\n    say(f"Won {gain}")\nsay(f"""\n    It saves {gain}%.\n""")'
    text = chapter(tmp_path, cell(code, shown("text/markdown", "It saves 6%.")))
    assert "```python\ngain = 6\nif gain:\n    say(...)\n```" in text
    assert text.count("It saves") == 1 and "It saves 6%." in text


def test_nothing_that_depends_on_the_machine_is_in_the_chapter(tmp_path):
    def on_machine(name, seconds, pieces):
        folder = tmp_path / name
        frame = pd.DataFrame({"seconds": [seconds]})
        Output(folder / "timings").table(frame, "table_race", f"Done in {seconds} s.")
        given = f'# Parameters\njobs = {seconds}\nout = "{folder}"\npreset = "quick"\n'
        printed = [nb.new_output("stream", name="stdout", text=piece) for piece in pieces]
        return chapter(
            folder,
            cell("race()", shown("text/html", frame.to_html())),
            cell("", shown("text/markdown", f"It took {seconds} s."), tags=["timings"]),
            cell(given, tags=["injected-parameters"]),
            cell("print()", nb.new_output("stream", name="stderr", text=name), *printed),
            saved_by={"timings/table_race.csv": 0},
        )

    text = on_machine("one", 17, ["a\nb\n"])
    assert text == on_machine("two", 29, ["a\n", "b\n"])
    assert 'preset = "quick"' in text and "a\nb" in text and "(../timings/01_a.md)" in text
    timed = (tmp_path / "one" / "timings" / "01_a.md").read_text()
    assert "Done in 17 s." in timed and "| 17 |" in timed and "It took 17 s." in timed


@pytest.mark.parametrize(
    ("written", "for_github"),
    [
        (r"so $C_r^*$ and $\{a_i\}$", r"so $`C_r^*`$ and $`\{a_i\}`$"),
        ("$a <\nb$", r"$`a \lt b`$"),
        ("A\n\n$$x \\tag{3.5}$$\n\nB", "A\n\n```math\nx \\qquad \\text{(3.5)}\n```\n\nB"),
        ("1. A\n   $$\n   x\n   $$\n   B", "1. A\n\n   ```math\n   x\n   ```\n\n   B"),
        (r"`$HOME$` costs \$5 or \$6", None),
        ("```python\nf'${a} ${b}'\n```", None),
    ],
)
def test_equations_are_written_as_github_reads_them(written, for_github):
    assert github_maths(written) == (for_github or written)


def test_links_move_but_code_and_equations_do_not():
    kept = "`f[0](x)` $a[i](t)$ [web](https://example.org) [here](#top)"
    moved = relink(f"[next](b.ipynb#Part) [gone](c.py) {kept}", {"b.ipynb": "b.md"}.get)
    assert moved == f"[next](b.md#part) gone {kept}"


def test_tables_keep_text_as_text_and_repeat_merged_cells():
    index = pd.MultiIndex.from_tuples([("ours", "a|b"), ("ours", NAMES[0])], names=["who", "zone"])
    frame = pd.DataFrame({("cost", "low"): [-0.0, None], ("cost", "high"): [3e-14, 2]}, index)
    [table] = tables.tables_in(frame.to_html())
    assert tables.markdown(table).splitlines() == [
        "| who | zone | cost low | cost high |",
        "| --- | --- | ---: | ---: |",
        r"| ours | a\|b | 0.0 | 0 |",
        f"| ours | {literal(NAMES[0])} |  | 2.000000e+00 |",
    ]
