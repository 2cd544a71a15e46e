from ttp.report import cells as notebook


def test_say_and_source(monkeypatch):
    shown = []
    monkeypatch.setattr(notebook, "display", lambda data, raw: shown.append(data))

    def smaller(a, b):
        return a < b

    notebook.say("""It **pays**:

        - by 6%""")
    notebook.source(smaller)
    assert shown[0]["text/markdown"] == "It **pays**:\n\n- by 6%"
    assert shown[1]["text/plain"] == "def smaller(a, b):\n    return a < b\n"
    assert "&lt;" in shown[1]["text/html"]
