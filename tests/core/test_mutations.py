"""Whatever is done to a good file, the answer is a result or our own error."""

import contextlib
import random
import re

import pytest
import test_dna
import test_field_files
import test_gama
import trigpoint
from checkout import ROOT

SPOILERS = [
    "",
    "0",
    "-1",
    "1e999",
    "1e-300",
    "nan",
    "9" * 14,
    "x",
    '"',
    "<",
    ",",
    ";",
    "\n",
    "?",
    "°",
    "A",
    "1 2 3",
    "\0",
]
SAMPLES = {
    "tables": lambda: [
        path.read_text(encoding="utf-8")
        for path in sorted((ROOT / "examples/steinhaus").glob("*.csv"))
    ],
    "gama": lambda: [test_gama.one_survey("sw", "left", True)],
    "gsi": lambda: [test_field_files.two_faces()],
    "rw5": lambda: [test_field_files.RW5],
    "sdr": lambda: [test_field_files.SDR],
    "dna": lambda: [
        test_dna.stations(),
        test_dna.geoid(),
        test_dna.head("MSR")
        + test_dna.record("V", ("T0", "T1"), 1.5, "  1.500  1.250")
        + test_dna.cluster(
            "X",
            [(("T0", to), (900, 800, 700)) for to in ("T4", "T5")],
            test_dna.np.eye(6),
            (1, 2, 1, 1),
        ),
    ],
}


def mutated(texts, rng):
    which = rng.randrange(len(texts))
    words = re.split(r"([\w.]+)", texts[which])
    words[rng.randrange(len(words))] = rng.choice([*SPOILERS, rng.choice(words)])
    texts[which] = "".join(words)
    return texts


@pytest.mark.parametrize("kind", SAMPLES)
@pytest.mark.slow
def test_mutated_files(file, tmp_path, kind):
    rng, solved = random.Random(0), 0
    for _ in range(150):
        texts = mutated(SAMPLES[kind](), rng)
        with contextlib.suppress(trigpoint.TrigpointError):
            result = trigpoint.adjust(
                trigpoint.read(*(file(f"{n}.txt", text) for n, text in enumerate(texts)))
            )
            trigpoint.write(result, json=tmp_path / "out.json", report=tmp_path / "out.html")
            solved += 1
    assert 0 < solved < 150


@pytest.mark.parametrize(
    ("example", "method"),
    [
        ("embacher-moon", "geocentric-latitude"),
        ("embacher-digression", "digression"),
        ("krassovsky", "krassovsky"),
        ("embacher-digression", "least-squares"),
    ],
)
@pytest.mark.slow
def test_mutated_pointings(file, tmp_path, example, method):
    rng, solved = random.Random(0), 0
    paths = sorted((ROOT / "examples" / example).glob("*.csv"))
    for _ in range(40):
        texts = [re.sub("(?m)^#.*\n", "", path.read_text(encoding="utf-8")) for path in paths]
        with contextlib.suppress(trigpoint.TrigpointError):
            network = trigpoint.read(
                *(file(f"{n}.txt", text) for n, text in enumerate(mutated(texts, rng)))
            )
            trigpoint.write(
                trigpoint.astro(network, method=method),
                json=tmp_path / "out.json",
                report=tmp_path / "out.html",
            )
            solved += 1
    assert 0 < solved < 40
