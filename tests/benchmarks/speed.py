"""The core's speed and memory: `python -m tests.benchmarks.speed [RELEASED_KREEF]`. Run it on an idle machine."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import itertools
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import tomli_w

import kreef
from kreef.analysis import sweep
from kreef.analysis.starting import first_settings
from kreef.assessment.fit import fit
from kreef.assessment.posterior import sample
from kreef.assessment.stock import load_stock, read_stock_file, variant_names
from kreef.fisheries import built_in
from kreef.progress import silent
from kreef.study.files import example_study
from kreef.study.schema import parse_study
from kreef_app.cli.cores import cores
from kreef_app.cli.parallel import executor, sweep_on
from tests.benchmarks.released import TODAY, parser, versions
from tests.studies import STOCK_2007, TARGET

BASELINE = Path(__file__).parents[3] / "shared" / "baseline_projection.py"
CMP7 = TARGET | {"name": "CMP7", "target": 1.32, "floor_years": 2, "area_caps": {"A1E": 50, "A1W": 100}}
ONE_CMP = {"format": 1, "fishery": "south-coast-lobster", "simulations": 1000, "procedure": [CMP7]}
SIZES = {"south-coast-lobster-2014": 1000, "hake-2018": 900, "sardine-2017": 1000, "west-coast-lobster-2011": 200}


def compute(study):
    return kreef.run(study).statistics()


def seconds(work, repeats=15, clock=time.perf_counter):
    work()
    times = []
    for _ in range(repeats):
        began = clock()
        work()
        times.append(clock() - began)
    return statistics.median(times)


def peak_megabytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def one_cmp(example, simulations, seed=1):
    """The example's last shown CMP."""
    study = example_study(example)
    changes = {"simulations": simulations, "seed": seed, "procedure": [study.shown[-1].to_data()]}
    return parse_study(study.to_data() | changes, built_in)


def projections():
    print("One CMP with its statistics: ms on the same futures, ms on a new seed, peak MB on a new seed")
    for example, size in itertools.product(SIZES, (1, 10)):
        studies = iter([one_cmp(example, size * SIZES[example], seed) for seed in range(9)])
        warm = seconds(partial(compute, next(studies)), 31 if size == 1 else 7)
        cold, peak = (
            seconds(lambda each=studies: compute(next(each)), 5),
            peak_megabytes(partial(compute, next(studies))),
        )
        print(f"  {example} x {size * SIZES[example]}: {1e3 * warm:.1f}, {1e3 * cold:.1f}, {peak:.0f}")


def ratios():
    """Timed in turns, so that a machine whose speed drifts treats each alike."""
    usual, large = (partial(compute, one_cmp("south-coast-lobster-2014", count)) for count in (1000, 10_000))
    print(
        f"10 000 simulations over 1 000: {statistics.median(seconds(large, 3) / seconds(usual) for _ in range(7)):.1f}"
    )


def against_baseline(arguments, folder):
    """The `python` beside a version's `kreef` runs that version."""
    if not BASELINE.exists():
        return
    path = folder / "study.toml"
    path.write_text(tomli_w.dumps(ONE_CMP))
    for version in versions(arguments):
        python = sys.executable if version.name == TODAY else Path(version.command[0]).with_name("python")
        command = [python, Path(__file__).with_name("against_baseline.py"), BASELINE, path]
        base, ours = map(float, subprocess.check_output(command, env=os.environ | version.env).split())
        print(
            f"{version.name}: South Coast {1e3 * ours:.1f} ms over the baseline's {1e3 * base:.1f}: {ours / base:.2f}"
        )


def formulas():
    """CPU time, in turns."""
    print("The target rule as a formula over the built-in one: ms, ms, ratio")
    for example, size in SIZES.items():
        study = one_cmp(example, size)
        keys = first_settings(study, "formula")
        cmps = [keys | {"rule": "formula"}, keys["parameters"] | {"rule": "target"}]
        cmps = [each | {"name": "P", "max_increase": 0.1, "max_decrease": 0.1} for each in cmps]
        studies = [parse_study(study.to_data() | {"procedure": [each]}, built_in) for each in cmps]
        turns = [[seconds(partial(compute, each), 3, time.process_time) for each in studies] for _ in range(9)]
        typed, built = (statistics.median(times) for times in zip(*turns, strict=True))
        print(f"  {example} x {size}: {1e3 * typed:.1f}, {1e3 * built:.1f}, {typed / built:.2f}")


def sweeps():
    study, workers = one_cmp("south-coast-lobster-2014", 1000), cores()
    procedure = study.procedures[0]
    points = sweep.grid(procedure, [sweep.Axis("target", 1, 1.5, 20), sweep.Axis("alpha", 0.2, 2, 20)])
    one = seconds(partial(compute, study), 201)
    with executor(workers, None) as pool:
        taken = seconds(lambda: sweep_on(pool, study, procedure, points, silent), 3)
    print(f"400 CMPs on {workers} warm workers: {taken:.2f} s, against {400 * one / (0.8 * workers):.2f} s allowed")
    peaks = [
        peak_megabytes(lambda count=count: sweep.evaluate(study, procedure, points[:count])) for count in (40, 400)
    ]
    print(f"  peak MB for 40 and 400 points in one process: {peaks[0]:.1f}, {peaks[1]:.1f}")


def assessments():
    for variant in variant_names(read_stock_file(STOCK_2007)[0]):
        print(f"Fit, {variant}: {seconds(lambda variant=variant: fit(load_stock(STOCK_2007, variant)), 3):.2f} s")
    began = time.perf_counter()
    figures = sample(fit(load_stock(STOCK_2007))).figures
    followed = [figures[name] for name in ("K", "M", "h", "depletion")]
    print(
        f"Posterior: {time.perf_counter() - began:.1f} s, least effective size {min(f['ess'] for f in followed):.0f},",
        end=" ",
    )
    print(f"largest R-hat {max(each['r_hat'] for each in followed):.3f}")


if __name__ == "__main__":
    options = parser(__doc__)
    options.add_argument("--baseline-only", action="store_true")
    arguments = options.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        against_baseline(arguments, Path(scratch))
    if not arguments.baseline_only:
        projections()
        ratios()
        formulas()
        sweeps()
        assessments()
