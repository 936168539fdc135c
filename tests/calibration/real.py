"""The verdict on real spectra whose noise is known from repeated exposures, and on whole real files."""

import json
import math
from dataclasses import dataclass

import numpy as np

import betasigma as bs
from tests.calibration.scoring import is_grossly_wrong


@dataclass(frozen=True)
class Window:
    """Any value from `low` to `high` is right: they differ by the detector's fixed pattern."""

    instrument: str
    low: float
    high: float
    uncertainty: float
    analysis: bs.Analysis

    def truth(self, sigma):
        return min(max(sigma or self.low, self.low), self.high)

    def ratio(self, sigma):
        return sigma / self.truth(sigma)


@dataclass(frozen=True)
class Tally:
    windows: int
    given: int
    close: int
    gross: int
    covered: int

    def misses(self):
        checks = {
            "a value in 36 of 42 windows": self.given >= 36 / 42 * self.windows,
            "32 of 42 windows within 10%": self.close >= 32 / 42 * self.windows,
            "no window grossly wrong": self.gross == 0,
            "90% of windows covered": self.covered >= 0.9 * self.given,
        }
        return [target for target, met in checks.items() if not met]


def measure_windows(folder):
    windows = []
    for entry in json.loads((folder / "truth.json").read_text()):
        with np.load(folder / f"{entry['name']}.npz") as data:
            x, y = data["x"], data["y"]
        for each in entry["windows"]:
            analysis = bs.analyze(y, x, x_range=(each["x_from"], each["x_to"]))
            high = each.get("sigma_with_fixed_pattern", each["sigma"])
            windows.append(
                Window(entry["instrument"], each["sigma"], high, each["sigma_uncertainty"], analysis)
            )
    return windows


def tally(windows, rule="verdict"):
    found = [(window, getattr(window.analysis, rule)) for window in windows]
    given = [(window, verdict) for window, verdict in found if verdict.sigma]
    return Tally(
        windows=len(windows),
        given=len(given),
        close=sum(abs(window.ratio(verdict.sigma) - 1) <= 0.1 for window, verdict in given),
        gross=sum(is_grossly_wrong(w.truth(v.sigma), v.sigma, v.error, v.upper_limit) for w, v in found),
        covered=sum(
            abs(v.sigma - w.truth(v.sigma)) <= 2 * math.hypot(v.error, w.uncertainty) for w, v in given
        ),
    )


def print_windows(windows):
    print(
        "\n| Instrument | Windows | With a value | Over the truth | Median error | DER_SNR over the truth |"
    )
    print("|---|---|---|---|---|---|")
    for instrument in dict.fromkeys(window.instrument for window in windows):
        own = [window for window in windows if window.instrument == instrument]
        given = [(window, window.analysis.verdict) for window in own if window.analysis.verdict.sigma]
        ours = _span([window.ratio(verdict.sigma) for window, verdict in given])
        error = f"{np.median([verdict.error / verdict.sigma for _, verdict in given]):.0%}" if given else "–"
        der_snr = _span([window.ratio(window.analysis.der_snr_sigma) for window in own])
        print(f"| {instrument} | {len(own)} | {len(given)} | {ours} | {error} | {der_snr} |")
    print(f"\nOur verdict: {tally(windows)}\nPublished rule: {tally(windows, 'published')}")


def report_whole_files(folder):
    """Print how each file's first segment with data fares, and return the targets that are not met."""
    found = {}
    for entry in json.loads((folder / "manifest.json").read_text()):
        segments = bs.read(folder / entry["name"]).segments
        found[entry["name"]] = bs.analyze(next(each for each in segments if each.good.any()))
    given = [each for each in found.values() if each.verdict.sigma]
    error = np.median([each.verdict.error / each.verdict.sigma for each in given if each.usage.used >= 1000])
    warned = sum(bool(each.diagnostics.warnings) for each in found.values())
    print(f"\nWhole files: {len(given)} of {len(found)} get a value, and {warned} a warning.")
    print(f"From 1,000 points, their median error is {error:.1%}.")
    print("No value:", ", ".join(name for name, each in found.items() if not each.verdict.sigma))
    checks = {"a value for 38 of 40 files": len(given) >= 38, "a median error of 5% on files": error <= 0.05}
    return [target for target, met in checks.items() if not met]


def _span(ratios):
    return f"{min(ratios):.2f}–{max(ratios):.2f}" if ratios else "–"
