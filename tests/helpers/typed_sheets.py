"""Writing and editing sheets as a planner, or another program, would."""

import datetime

import odfdo

from ncd_hybrid._formats.sheets import cells


def edit(path, old, new):
    text = path.read_text(encoding="utf-8-sig")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def sheet(folder, name, *lines):
    (folder / f"{name}.csv").write_text("\n".join(lines), encoding="utf-8")


def save_ods(sheets, path):
    document = odfdo.Document("spreadsheet")
    document.body.clear()
    for name, rows in sheets.items():
        document.body.append(table := odfdo.Table(name))
        for row in rows:
            table.append_row(line := odfdo.Row(), clone=False)
            for value in row:
                timed = isinstance(value, datetime.time)
                line.append_cell(odfdo.Cell(datetime.timedelta(0, 60 * cells.time(value)) if timed else value))
            line.append_cell(odfdo.Cell(repeated=16_000))
        table.append_row(odfdo.Row(repeated=1_000_000))
    document.save(path)
