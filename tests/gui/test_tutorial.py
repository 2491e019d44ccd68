import re
from pathlib import Path

import pandas as pd

TUTORIAL = Path(__file__).parents[2] / "docs/tutorial.md"


def test_the_tutorials_steps_do_what_it_says(drive, tmp_path):
    user, pressed = drive(), []
    gallery = user.window.gallery

    def press(key):
        if pressed[-1:] != [key]:
            pressed.append(key)
        user.press(key.replace("Enter", "Return"))
        if user.focused.window() is user.window:
            user.settle()

    def confirm_until(heading):
        for _page in range(20):
            if gallery.title.text().startswith(heading):
                return
            press("Enter")
        raise AssertionError(f"No page says {heading}")

    user.run("open-demo")
    user.settle()

    press("Q")
    assert gallery.title.text() == "Damping, left out. Is it artifact?"
    confirm_until("Spot check")
    press("Esc")

    assert len(user.decisions.references) == 8
    for key, text in (("Ctrl+G", "40 min"), ("T", "4.9")):
        press(key)
        user.type(text)
        press("Enter")
        user.reactivate()
    assert (2400, 4.9, True) in user.decisions.references

    press("Q")
    assert gallery.title.text().startswith("Behind a reference")
    confirm_until("Nothing is left")
    press("Enter")
    assert user.decisions.sign_offs

    pressed.append("Ctrl+E")
    user.press("Ctrl+E")
    user.give_file(tmp_path / "demo.xlsx")
    user.settle()
    sheets = pd.read_excel(tmp_path / "demo.xlsx", sheet_name=None)
    assert any(len(sheet) >= 180 for sheet in sheets.values())
    assert any("Signed off by" in sheet.to_csv() for sheet in sheets.values())

    steps = TUTORIAL.read_text(encoding="utf-8").partition("## 1.")[2]
    in_bold = re.findall(r"\*\*(.+?)\*\*", steps)
    assert pressed == [
        key for key, last in zip(in_bold, ["", *in_bold], strict=False) if key != last
    ]
