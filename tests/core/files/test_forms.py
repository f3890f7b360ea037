"""One constellation in many people's hands: each text is read as meant, or is refused."""

import re

import pytest

from dab_core.files import read_text

POINTS = [1 + 0.5j, -0.5 + 1j, 0.5 - 1j, -1 - 0.5j]
LEVELS = [-3, -1, 1, 3]
LABELS = [0, 3, 1, 2]
SHAPING = [0.4, 0.1, 0.2, 0.3]
EQUAL = [0.25] * 4
LIST = "1+0.5j, -0.5+1j, 0.5-1j, -1-0.5j"


def lines(form, head="", tail=""):
    """`form` for each point. It may name i, q, z, x, p, n (the label), b (its bits) and k."""
    rows = zip(POINTS, LEVELS, SHAPING, LABELS, range(4), strict=True)
    fields = (
        {
            "i": z.real,
            "q": z.imag,
            "z": z,
            "x": x,
            "p": p,
            "n": n,
            "b": f"{n:02b}",
            "k": k,
            "m": k + 1,
        }
        for z, x, p, n, k in rows
    )
    return "\n".join([head, *(form.format(**field) for field in fields), tail]).strip("\n")


def read(text, **options):
    return read_text(text, **options).constellation()


IN_2D = [
    lines("  {{{i}f, {q}f}},", "static const cf32_t qpsk[4] = {", "};"),
    lines("  {{ .re = {i}, .im = {q} }},", "/* two\n lines */\nstruct c tbl[] =\n{", "};"),
    lines("table[{k}] = gr_complex({i}, {q});", "#include <vector>\nvoid f() {", "}"),
    lines("table[{k}].re = {i}; table[{k}].im = {q};"),
    lines("t[{k}][0] = {i}; t[{k}][1] = {q};", "float t[4][2];"),
    lines("  std::complex<float>({i}, {q}),", "std::array<std::complex<float>, 4> pts{{", "}};"),
    lines("  CMPLXF({i}f, {q}f), /* a point */", "float complex c[4] = {", "};"),
    lines("  Complex::new({i}, {q}),", "const PTS: [Complex32; 4] = [", "];"),
    lines("c({m},:) = [{i} {q}];", "c = zeros(4, 2);"),
    lines("w{k} = {z}"),
    lines("- [{i}, {q}]", "points:"),
    lines("- {z}", "points:"),
    lines("[{m},] {i:5} {q:5}", "      [,1]  [,2]"),
    lines("({i}, {q})"),
    lines(" {z}"),
    lines("{z}", "8/15"),
    lines("{z}", "12"),
    lines("w{k};{z}", "SNR;10"),
    lines("{k} {z}", "k 8/15"),
    lines("{i} {q}", "4"),
    lines("{i}, {q}", "Modulation, custom\nSymbolRate, 1e6\nPoints, 4"),
    lines("{i},{q}", "[Header]\nSampleRate=1e6\nName=my set\n[Data]\nI,Q"),
    lines("{i} {q}", "SNR = 12 dB\nrate: 3/4"),
    lines("{i} & {q} \\\\ \\hline", "\\begin{tabular}{|c|c|}\n\\textbf{I} & \\textbf{Q} \\\\"),
    lines(
        "$w_{k}$ & ${i}{q:+}j$ \\\\", "\\toprule\n$w$ & $R=8/15$ \\\\\n\\midrule", "\\bottomrule"
    ),
    lines("{i} {q}", "\\addplot table {\nx y", "};"),
    lines("{i} {q:+} i"),
    lines('{{"re": {i}, "im": {q}}}'),
    lines("{k}  {i}  {q}", "     0    1"),
    lines("{m}: {i}, {q}"),
    lines("{i}", "# I") + "\n" + lines("{q}", "# Q"),
    "8/15 1+0.5i -0.5+1i 0.5-1i -1-0.5i",
    "ComplexF64[1.0 + 0.5im, -0.5 + 1.0im, 0.5 - 1.0im, -1.0 - 0.5im]",
    "x <- c(1+0.5i, -0.5+1i, 0.5-1i, -1-0.5i)",
    "[1]  1.0+0.5i -0.5+1.0i  0.5-1.0i\n[4] -1.0-0.5i",
    "pts = {{1, 1/2}, {-1/2, 1}, {1/2, -1}, {-1, -1/2}}; (* four *)",
    "{2 + I, -1 + 2 I, 1 - 2 I, -2 - I}/Sqrt[4]",
    "I = [1 -0.5 0.5 -1];\nQ = [0.5 1 -1 -0.5];\nc = I + 1j*Q;",
    "a = 1/2; % half\nc = [1+a*1i, -a+1i, a-1i, -1-a*1i];\nscatterplot(c)",
    "c = [2-1i -1-2i 1+2i -2+1i]'/2;",
    "c = complex([1 -.5 .5 -1], [.5 1 -1 -.5]);",
    "c = np.array([2+1j, -1+2j, 1-2j, -2-1j], dtype=np.complex64)\nc = c / np.sqrt(4)\nprint(c)",
    f">>> c = np.array([{LIST}])\n>>> c\narray([{LIST}])",
    f"def points():\n    pts = [{LIST}]\n    return pts",
    "x =\n Columns 1 and 2:\n 1.0 + 0.5i  -0.5 + 1.0i\n Columns 3 and 4:\n\n 0.5 - 1i  -1 - 0.5i",
    "1 + j0.5\n-0.5 + j1\n0.5 - j1\n-1 - j0.5",
]
LABELLED = [
    lines("{b}: {z}"),
    lines("{b} → {i}, {q}"),
    lines("{b} ({i}, {q})"),
    lines("[{b[0]} {b[1]}] {z}"),
    lines("({b[0]}, {b[1]}) -> {z}"),
    lines("{b[0]},{b[1]},{i},{q}", "b1,b0,I,Q"),
    lines("{i},{q},{b[0]},{b[1]}", "I,Q,MSB,LSB"),
    lines("{i} {q} 0b{b}"),
    lines("{m},{i},{q},{n}", "Point,Real,Imag,Value"),
    lines("  {z}, // {b}", "c = {", "};"),
    lines("  {{0b{b}, {{{i}, {q}}}}},", "std::map<int, cf> m = {", "};"),
    lines("m['{b}'] = {z}", "m = {}"),
    lines("  {n} => {i} + {q}im,", "m = Dict(", ")"),
    lines('  {{"bits": [{b[0]}, {b[1]}], "point": [{i}, {q}]}},', "[", "]"),
    lines('"[{b[0]}, {b[1]}]",{z}', "bits,symbol"),
    f"mapping = [{LIST}]\nsymbolMap = [0, 3, 1, 2]",
    f"([{LIST}], [0, 3, 1, 2])",
]
SHAPED = [
    lines("{z} {p}"),
    lines("{p},{z}"),
    lines("{z}, {p}+0i;", "A = [", "];"),
    lines("{z}: {p},", "pmf = {", "}"),
    lines("{z}", "# points") + "\n\n" + lines("{p}", "# probabilities"),
    lines("{z}", "constellation") + "\n" + lines("{p}", "probabilities"),
    lines("{z}") + "\n\n" + lines("{p}"),
    f"{LIST}\n0.4+0i, 0.1+0i, 0.2+0i, 0.3+0i",
    "X = [1+.5i -.5+1i; .5-1i -1-.5i];\nP = [.4 .1; .2 .3];",
    f"opt.x = [{LIST}];\nopt.p = [4 1 2 3];\nopt.p = opt.p / sum(opt.p);\nref.p = [1 0 0 0];",
    f"d <- list(x = c({LIST}), p = c(.4, .1, .2, .3))",
    "$x\n[1] 1+0.5i -0.5+1i 0.5-1i -1-0.5i\n\n$p\n[1] 0.4 0.1 0.2 0.3",
    '{"I": {"0": 1, "1": -0.5, "2": 0.5, "3": -1}, "Q": {"1": 1, "0": 0.5, "2": -1, "3": -0.5},'
    ' "p": {"0": 0.4, "1": 0.1, "2": 0.2, "3": 0.3}}',
]
IN_1D = [
    "x = -3:2:3",
    "x = (-3:2:3)';",
    "M = 4; x = -(M-1):2:M-1;",
    "x = np.arange(-3, 4, 2)",
    "x = 2*(0:3) - 3",
    "x = linspace(-3, 3, 4);",
    "x = [-3 -1 ...\n 1 3];",
    "x = [-3, -1, 1, 3] * sqrt(5) / √5",
    "x: -3 -1 1 3",
    "const int8_t pam4[] = { -3, -1, +1, +3 };",
    "snr = 0:5:30;\ns = [-3 -1 1 3];",
    "4-element Vector{Int64}:\n -3\n -1\n  1\n  3",
    "-3.0e0 -1.0d0 1.0 3",
    "levels = (-3, -1, 1, 3)",
    "\\begin{tabular}{c}\n$-3$ \\\\\n$-\\frac{2}{2}$ \\\\\n$\\sqrt{1}$ \\\\\n3\n\\end{tabular}",
]


@pytest.mark.parametrize(
    ("text", "points", "probabilities", "labels"),
    [
        *((text, POINTS, EQUAL, [0, 1, 2, 3]) for text in IN_2D),
        *((text, POINTS, EQUAL, LABELS) for text in LABELLED),
        *((text, POINTS, SHAPING, [0, 1, 2, 3]) for text in SHAPED),
        *((text, LEVELS, EQUAL, [0, 1, 3, 2]) for text in IN_1D),
        (lines("{x} {k}"), LEVELS, EQUAL, [0, 1, 2, 3]),
        (lines("{m},{x},{k}", "No.,level,Wert"), LEVELS, EQUAL, [0, 1, 2, 3]),
        ("-3 0.15\n3 0.85", [-3, 3], [0.15, 0.85], [0, 1]),
        ("1 1 0.15\n-1 -1 0.85", [1 + 1j, -1 - 1j], [0.15, 0.85], [0, 1]),
        ("r,phase (×π)\n1,0\n1,1/2\n1,1\n1,3/2", [1, 1j, -1, -1j], EQUAL, [0, 1, 2, 3]),
        ("r;phi/°\n1;0\n1;90\n1;180\n1;-90", [1, 1j, -1, -1j], EQUAL, [0, 1, 2, 3]),
        ("r θ\n1 0\n1 π/2\n1 π\n1 3π/2", [1, 1j, -1, -1j], EQUAL, [0, 1, 2, 3]),
        ("1\nj\n-1\n-j", [1, 1j, -1, -1j], EQUAL, [0, 1, 2, 3]),
        ("1 1j -1j -2", [1, 1j, -1j, -2], EQUAL, [0, 1, 2, 3]),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "",
)
def test_what_is_meant_is_read(text, points, probabilities, labels):
    shape, _ = read(text)
    assert shape.points.tolist() == pytest.approx(points)
    assert shape.probabilities.tolist() == pytest.approx(probabilities)
    assert shape.labels.tolist() == labels


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x = [-3, -1, 1, 3]\nx.reverse()", "line 2"),
        ("x = [-3, -1, 1, 3]\nx *= 2", "line 2"),
        ("x = [-3 -1 1 3];\nx(2) = 5;", "not assigned whole"),
        ("x = [-3 -1 1 3];\nc = x([1 2 4 3]);", "line 2"),
        ("x = [-3 -1 1 3];\np = softmax(-0.1);", "line 2"),
        ("c(1) = 1; c(2) = 1i; c(4) = -1;", "not assigned whole"),
        ("a = [1 3];\nx = [-a a];", "not built of variables"),
        ("x = [-3, -1] + [1, 3]", "join these lists"),
        ("x = [1 2] * [3; 4]", "products of matrices"),
        ("x = [-3, -1, 1, 3]\np = [0.25] * 4", "unequal length"),
        ("x = [-3, , 1, 3]", "missing"),
        ("x = {0x2000, 0xF000}", "0x2000"),
        ("r,phase\n1,1/4π\n1,3/4π", "'1/4π'"),
        ("x\n1\n2026-12-24\n3", "2026"),
        ("[[1. 2.]\n [3. 4.]\n ...\n [5. 6.]]", "left out"),
        ("array([1, 2, 3, ..., 7, 8, 9])", "left out"),
        ("1024-element Vector{Int64}:\n -3\n ⋮\n 3", "left out"),
        ("Ring,Points,Radius\n1,4,1\n2,12,2.7", "table of rings"),
        ("n,r\n4,1\n12,2.7", "table of rings"),
        ("radius,count,phase (deg)\n1,4,45\n2.7,12,15", "table of rings"),
        ("0.9,0.1\n0.1,0.9", "transition matrix"),
        ("rate,w0,w1,w2,w3\n2/15,1+2i,2+1i,3+1i,1+3i\n3/15,1+1i,2+2i,3+1i,1+3i", "Try columns="),
        ("2/15 1+2i 2+1i 3+1i 1+3i\n3/15 1+1i 2+2i 3+1i 1+3i", "Try columns="),
        ("w 10 12\nw0 .1 .2\nw1 .3 .4\nw2 .7 .8\nw3 1.3 1.2", "Try columns="),
        ("8/15 10/15\n.1 .2\n.3 .4\n.7 .8\n1.3 1.2", "Try columns="),
        ("x_re,x_im,y_re,y_im\n1,1,1,-1\n-1,1,-1,-1\n1,-1,1,1\n-1,-1,-1,1", "more than two"),
        ("re,im\n1,\n-1,", "line 2: a number is missing"),
        ("x,p\n1,\n-1,", "line 2: a number is missing"),
        ("M = 16", "only single values: M"),
    ],
    ids=lambda value: value[:40],
)
def test_what_would_be_a_guess_is_refused(text, cause):
    with pytest.raises(ValueError, match=re.escape(cause)):
        read(text)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (lines("{i},{q},{b},{x}", "I,Q,bits,distance"), "left out: 'distance'"),
        (lines("{i},{q},{b}", "Rotation, 45\nI,Q,bits"), "left out: line 1 ('Rotation 45')"),
        (f"snr = 12\nx = [{LIST}]\nbits = [0, 3, 1, 2]", "snr = 12"),
        ("X = [1+.5i -.5+1i; .5-1i -1-.5i];\nlabels = [0 3; 1 2];", "two polarisations"),
        ("I Q bits\n1 1 00\n-1 1 01\n\n2 -2 11\n-2 -2 10", "blocks of rows were joined"),
        (lines("{z}"), "Labels were assumed"),
    ],
    ids=lambda value: value[:40],
)
def test_a_doubt_is_the_one_warning(text, doubt):
    (warning,) = read(text)[1].warnings
    assert doubt in warning


def test_a_plain_file_has_one_line_and_no_warning():
    shape, notes = read(lines("{k},{i},{q},{p},{b}", "index,I,Q,p,bits"))
    assert notes[:2] == ("Read 4 points in 2D: probabilities from 'p'; labels from 'bits'.", ())
    assert "Scaled" in notes.on_scaling(shape).routine
    shape, notes = read(
        "0.707107 0.707107 0\n-0.707107 -0.707107 1\n0.7071 -0.7071 2\n-0.7071 0.7071 3"
    )
    assert notes.on_scaling(shape) == notes
