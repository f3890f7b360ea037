"""Seeded confusion matrices, dressed as people and programs write them."""

import csv
import io
from dataclasses import dataclass

import numpy as np
import pandas as pd

NAMES = [
    "cat|dog|bird|fish|frog",
    "Class 1|Class 2|Class 3|Class 4|Class 5",
    "AML|CLL|ALL|CML|MDS",
    "Total|Partial|Absent|Sum|Rare",
    "0|1|2|3|4",
    "1|2|3|4|5",
    "3|5|8|13|21",
    "00|01|10|11|111",
    "-3|-1|+1|+3|+5",
    "0.5|1.5|2.5|3.5|4.5",
    "T-shirt/top|Ankle boot|Pull over|Bag|Long coat",
    "Stage 1|Type 2|Level 3|Grade 4|Band 5",
    "BPSK|8PSK|16 QAM|64QAM|4-PAM",
    "i|j|e|pi|inf",
    "x|y|z|p|n",
    "None|N/A|nan|True|False",
    "<5|5-10|10-20|>=20|n.a.",
    "[0, 10)|[10, 20)|[20, 30)|[30, 40)|[40, 50)",
    "C#|C++|F#|Go|R",
    "#1|#2|#3|#4|#5",
    "cost|rate|error|score|input",
    "cat|7|dog|8|bird",
    "Smith, J|Lee, K|O'Neil, P|Müller, T|李, 明",
    "5 dB|10 dB|15 dB|20 dB|25 dB",
]
PREFIXES = [("", "")] * 4 + [("Actual ", "Pred "), ("true_", "pred_"), ("Actual: ", "Predicted: ")]
SEPARATORS = [",", ";", "\t", "aligned", "left", "single", "markdown", "latex"]
PANDAS = ["to_csv", "to_tsv", "to_string", "to_excel", "to_json"]


@dataclass
class Case:
    content: bytes
    matrix: np.ndarray  # whose rows sum to 1
    style: str


def confusion(seed):
    chance = np.random.default_rng(seed)

    def one_of(options):
        return options[chance.integers(len(options))]

    size = int(chance.integers(2, 6))
    mark = one_of(["", "", "", ",", ",", ".", " ", "'"])
    counts = chance.integers(0, 150 if mark else 12, (size, size))
    counts += np.diag(chance.integers(*((800, 9000) if mark else (20, 90)), size))
    names = one_of(NAMES).split("|")[:size]
    row_prefix, column_prefix = one_of(PREFIXES)
    table = [[grouped(count, mark) for count in row] for row in counts]
    rows = [row_prefix + name for name in names]
    headings = [column_prefix + name for name in names]
    decimal = "," if mark == "." else "."
    sums, right = counts.sum(axis=1), counts.diagonal()
    extra_columns = {
        "Total": [grouped(total, mark) for total in sums],
        "n": [grouped(total, mark) for total in sums],
        "recall (%)": [f"{x:.1f}".replace(".", decimal) for x in 100 * right / sums],
        "Trefferquote": [f"{x:.2f}".replace(".", decimal) for x in right / sums],
        "hit": [f"{x:.0%}" for x in right / sums],
        "Errors": [grouped(errors, mark) for errors in sums - right],
        "note": [one_of(["ok", "good", "weak"]) for _ in names],
    }
    chosen = [
        str(name) for name in chance.permutation(list(extra_columns))[: one_of([0, 0, 1, 1, 2])]
    ]
    for name in [name for name in chosen if name not in headings]:
        headings.append(name)
        for row, text in zip(table, extra_columns[name], strict=True):
            row.append(text)
    totals = counts.sum(axis=0)
    extra_rows = {
        "All": [grouped(total, mark) for total in totals],
        "precision": [f"{x:.2f}".replace(".", decimal) for x in right / totals],
    }
    for name in one_of([[], [], [], ["All"], ["precision"], ["All", "precision"]]):
        rows.append(name)
        ends = [
            grouped(sums.sum(), mark) if h in ("Total", "n") and name == "All" else ""
            for h in headings[size:]
        ]
        table.append(extra_rows[name] + ends)
    corner = one_of(["", "", "", "Actual", "true label", "actual \\ predicted", "class"])
    style = one_of(SEPARATORS + PANDAS)
    if style in PANDAS:
        content = by_pandas(style, pd.DataFrame(table, rows, headings), corner, one_of)
    else:
        text = by_hand(
            style, [[corner, *headings], *([n, *row] for n, row in zip(rows, table, strict=True))]
        )
        title = one_of(["", "", "Confusion matrix\n", "Table 2: run 7\n\n", "# from 2024-05-01\n"])
        footer = one_of(["", "", "", "\nAccuracy: 0.87\n", "Source: our own trial\n"])
        content = (title + text + footer).encode()
    return Case(content, counts / sums[:, None], style)


def grouped(count, mark):
    return f"{count:,}".replace(",", mark)


def by_hand(style, rows):
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    if style in (",", ";", "\t"):
        csv.writer(text := io.StringIO(), delimiter=style).writerows(rows)
        return text.getvalue()
    if style == "markdown":
        lines = [f"| {' | '.join(row)} |" for row in rows]
        lines.insert(1, "|" + "---|" * len(widths))
    elif style == "latex":
        body = [" & ".join(row).replace("%", r"\%").replace("#", r"\#") + r" \\" for row in rows]
        lines = [r"\begin{tabular}{lrrr}", *body, r"\end{tabular}"]
    elif style == "single":  # as R prints
        lines = [" ".join(map(str.rjust, row, widths)) for row in rows]
    else:
        pad = str.rjust if style == "aligned" else str.ljust
        lines = [
            "  ".join([row[0].ljust(widths[0]), *map(pad, row[1:], widths[1:])]) for row in rows
        ]
    return "\n".join(lines) + "\n"


def by_pandas(style, frame, corner, one_of):
    for heading in frame:
        if frame[heading].str.fullmatch(r"\d+").all():
            frame[heading] = frame[heading].astype(int)
    frame.index.name = corner or None
    frame.columns.name = "Predicted" if corner == "Actual" else None
    if style == "to_excel":
        frame.to_excel(file := io.BytesIO(), startrow=one_of([0, 2]), startcol=one_of([0, 1]))
        return file.getvalue()
    if style == "to_json":
        return frame.to_json(orient="index", force_ascii=False, indent=one_of([0, 1])).encode()
    if style == "to_string":
        return frame.to_string().encode()
    frame = frame.rename_axis(corner or "class").reset_index() if one_of([0, 0, 1]) else frame
    return frame.to_csv(sep="," if style == "to_csv" else "\t").encode()
