"""The front door: from data and options to a grid, two verdicts and S/N."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from betasigma.arrays import Floats
from betasigma.data.adapters import as_series
from betasigma.data.selection import Usage, inside, select
from betasigma.data.series import Series
from betasigma.diagnostics import Diagnostics, diagnose
from betasigma.diagnostics.distribution import Distribution, distribution
from betasigma.diagnostics.power import PowerSpectrum, power_spectrum
from betasigma.formatting import format_value, with_unit
from betasigma.method.betas import Windows
from betasigma.method.grid import Grid
from betasigma.method.layout import Layout, Sampling, lay_out
from betasigma.method.median import median
from betasigma.method.published import published_search
from betasigma.method.verdict import RULE, PublishedVerdict, Status, Verdict
from betasigma.noise.judgement import judge
from betasigma.noise.level import Level, fit_level
from betasigma.noise.model import NoiseModel, fit_noise
from betasigma.noise.point_errors import PointErrors, point_errors
from betasigma.noise.snr import Signal, signal_level
from betasigma.options import DEFAULT_ESTIMATOR, MAX_JUMP, MAX_ORDER, Options, whole_number
from betasigma.scales import Binned, Binning
from betasigma.scales.quoting import Figure, per_point, usual_figures
from betasigma.single import der_snr_sigma
from betasigma.summary import (
    SCHEMA,
    Rows,
    grid_as_html,
    headline,
    plain,
    plain_binned,
    rows_as_html,
    rows_as_text,
)

_SERIES_FIELDS = ("name", "kind", "x_label", "y_label", "x_unit", "y_unit")
_RESULT_FIELDS = (
    "verdict",
    "published",
    "grid",
    "predicted",
    "power_spectrum",
    "snr",
    "snr_error",
    "snr_reason",
    "der_snr",
    "der_snr_sigma",
)
_CONTEXT_FIELDS = ("median", "usage", "sampling", "options")


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """Everything that the page shows for one series, range and set of options. `analyze` makes it.

    Attributes
    ----------
    series : Series
        What was analysed.
    options : Options
        The keywords of `analyze` that were in force.
    usage : Usage
        The rows: `total`, `in_range`, `used`, the counts `excluded` by reason, and a `summary` sentence.
    grid : Grid
        Arrays `sigma`, `error` and `size`, indexed by [N, j - 1]. NaN where a cell has too few betas.
    verdict : Verdict
        The headline: sigma with its error, or the reason why there is none.
    published : Verdict
        The same by the rule of Czesla, Molle & Schmitt (2018), with the `path` of (N, j) that it took.
    median : float or None
        Of the values that were used, in the unit of y.
    der_snr_sigma : float or None
        The noise by DER_SNR, in the unit of y.

    Examples
    --------
    >>> import numpy as np, betasigma as bs
    >>> analysis = bs.analyze(np.random.default_rng(0).normal(100, 2, 4000))
    >>> round(analysis.snr, -1), analysis.grid.sigma.shape, analysis.point_errors.shape
    (50.0, (8, 5), (4000,))
    """

    series: Series
    options: Options
    usage: Usage
    grid: Grid
    verdict: Verdict
    published: PublishedVerdict
    median: float | None
    der_snr_sigma: float | None
    _signal: Signal = field(repr=False)
    _layout: Layout = field(repr=False)
    _model: NoiseModel | None = field(repr=False)
    _brief: bool = field(repr=False)

    @property
    def sampling(self) -> Sampling:
        """The `mode` of the grid's weights, "even" or "uneven", and the `reason` for it."""
        return self._layout.sampling

    @property
    def snr(self) -> float | None:
        """Per point: the median over sigma, or its equivalent for magnitudes. None where it means nothing."""
        return self._snr_for(self.verdict.sigma)

    @property
    def snr_error(self) -> float | None:
        """The standard error of `snr`."""
        snr, sigma, error = self.snr, self.verdict.sigma, self.verdict.error
        return snr * error / sigma if snr and sigma and error else None

    @property
    def snr_reason(self) -> str:
        """Why S/N is withheld, or an empty string."""
        return self._signal.reason or ("" if self.snr else "There is no sigma to divide by.")

    @property
    def der_snr(self) -> float | None:
        """The S/N that goes with `der_snr_sigma`."""
        return self._snr_for(self.der_snr_sigma)

    @property
    def cell(self) -> tuple[int, int]:
        """The (N, j) that is nearest to pure noise or, without one, the cell with the lowest estimate."""
        if self.verdict.order is not None and self.verdict.jump is not None:
            return self.verdict.order, self.verdict.jump
        bound = np.where(self.grid.sigma > 0, self.grid.sigma + 2 * self.grid.error, np.inf)
        order, column = np.unravel_index(np.argmin(bound), bound.shape)
        return int(order), int(column) + 1

    def betas(self, order: int, jump: int) -> Floats:
        """The beta sample behind one cell, in y's unit. `order` is N, from 0, and `jump` is j, from 1."""
        order, jump = whole_number("order", order, 0, MAX_ORDER), whole_number("jump", jump, 1, MAX_JUMP)
        return Windows.over(self._layout, self.options.sample).kept_betas(order, jump)

    @cached_property
    def predicted(self) -> Floats | None:
        """What the noise alone would give in each cell, indexed like the grid. None without a value."""
        if (model := self._valued_model) is None:
            return None
        cells = [(order, column + 1) for order, column in np.ndindex(self.grid.size.shape)]
        return model.width_by(self.options.estimator) * model.gains(cells).reshape(self.grid.size.shape)

    @cached_property
    def power_spectrum(self) -> PowerSpectrum | None:
        """Of the data and of the fitted noise. None on irregular times, or with too few points."""
        if self._model is None or self.verdict.status is Status.INSUFFICIENT:
            return None
        return power_spectrum(self._model, has_value=self.verdict.sigma is not None)

    def distribution(self, order: int, jump: int) -> Distribution:
        """One cell's histogram and quantiles, against the Gaussian that the noise alone would give it."""
        betas, model = self.betas(order, jump), self._valued_model
        return distribution(betas, model.sigma * float(model.gains([(order, jump)])[0]) if model else None)

    @cached_property
    def diagnostics(self) -> Diagnostics:
        """Correlation, the file's errors, noise along x and the tails, computed on first use."""
        if (model := self._valued_model) is None:
            return Diagnostics()
        return diagnose(self.series, model, self._level, self._signal, brief=self._brief)

    @property
    def point_errors(self) -> Floats | None:
        """One sigma for every row of the series, NaN where a row is not used. None without a value."""
        return self._point_errors.values if self._point_errors else None

    @property
    def point_errors_reason(self) -> str:
        """One sentence on where `point_errors` come from, or on why there are none."""
        return (
            self._point_errors.reason if self._point_errors else "Without a value of σ there are no errors."
        )

    def at_scale(self, width: object) -> Binned:
        """The noise of a mean over a width of x.

        For a spectrum it follows from sigma and the noise's correlation. For a light curve it is measured on
        the bin means, so it holds red noise too, and may have a value where the verdict has none.

        Parameters
        ----------
        width : float, Quantity or str
            A number in the unit of x; a Quantity; or text such as "6.5h", "1Angstrom", "30km/s" or "10pix".
            "res" is one resolution element, from the header's resolving power, and "R=48000" gives your own.

        Returns
        -------
        Binned
            With `sigma`, `error`, `snr`, `ppm` and `reason`.

        Examples
        --------
        >>> import numpy as np, astropy.units as u, betasigma as bs
        >>> time = np.arange(0, 30, 1 / 144) * u.d
        >>> flux = np.random.default_rng(0).normal(1, 600e-6, time.size)
        >>> round(bs.analyze(flux, time).at_scale(6 * u.h).ppm, -2)  # 36 points to a bin
        100.0
        """
        return self._binning.at(width)

    @cached_property
    def figures(self) -> tuple[Figure, ...]:
        """The noise on the scales that are usually quoted for such data, beside the header's own."""
        return usual_figures(self._binning)

    @cached_property
    def _binning(self) -> Binning:
        return Binning(self.series, self._model, self.verdict, self._signal)

    @cached_property
    def _level(self) -> Level:
        assert self._model is not None
        return fit_level(self._model)

    @cached_property
    def _point_errors(self) -> PointErrors | None:
        if (model := self._valued_model) is None:
            return None
        selected = self.series.good & inside(self.series.x, self.options.x_range)
        return point_errors(self.series, model, self._level, selected)

    @property
    def _valued_model(self) -> NoiseModel | None:
        return None if self.verdict.sigma is None else self._model

    def to_dict(self) -> dict[str, Any]:
        """The results in JSON's own types, with None for every missing number."""
        return {
            "schema": SCHEMA,
            "rule": RULE,
            "series": {name: plain(getattr(self.series, name)) for name in _SERIES_FIELDS},
            **{name: plain(getattr(self, name)) for name in _RESULT_FIELDS + _CONTEXT_FIELDS},
            "warnings": list(self.diagnostics.warnings),
            "diagnostics": plain(self.diagnostics),
            "usual_scales": [plain_binned(figure.binned) for figure in self.figures],
            "header": {figure.keyword: figure.value for figure in self.series.header_figures},
        }

    def __repr__(self) -> str:
        return rows_as_text(self._rows())

    def _repr_html_(self) -> str:
        return rows_as_html(self._rows()) + grid_as_html(self.grid, self.verdict)

    def _rows(self) -> Rows:
        unit, snr, der_sigma = self.series.y_unit, self.snr, self.der_snr_sigma
        return [
            ("Verdict", headline(self.verdict, unit, "purest at")),
            ("Why", self.verdict.reason),
            (
                "S/N",
                f"{format_value(snr, self.snr_error)} per {per_point(self.series)}"
                if snr
                else self.snr_reason,
            ),
            *(("Binned", figure.ours) for figure in self.figures),
            ("Paper's rule", headline(self.published, unit)),
            ("DER_SNR", f"σ = {with_unit(format_value(der_sigma), unit)}" if der_sigma else "no value"),
            ("Points", f"{self.usage.summary} {self.sampling.reason}"),
            *(("Warning", warning) for warning in self.diagnostics.warnings),
        ]

    def _snr_for(self, sigma: float | None) -> float | None:
        return self._signal.level / sigma if self._signal.level and sigma else None


def analyze(
    series_or_y: object,
    x: object = None,
    *,
    x_range: tuple[float, float] | None = None,
    max_order: int = 7,
    max_jump: int = 5,
    estimator: str = DEFAULT_ESTIMATOR,
    sample: str = "shifted",
    sampling: str = "auto",
) -> Analysis:
    """Measure the noise of a spectrum or light curve, and judge whether the value can be trusted.

    Parameters
    ----------
    series_or_y : Series, array or table
        A segment from `read`; or the values as a list, array, masked array, Quantity or pandas column; or a
        Table, TimeSeries, DataFrame, specutils Spectrum or lightkurve LightCurve.
    x : array or Quantity, optional
        The wavelength or time of each value, in any order. Without it the values are evenly spaced.
    x_range : (float, float), optional
        Use only this stretch of x, in x's unit. The ends are included, and may come in either order.
    max_order : int
        The highest order N of the grid, from 0 to 20. Higher orders cancel sharper signal.
    max_jump : int
        The largest jump j of the grid, from 1 to 20. Larger jumps step over correlated neighbours.
    estimator : {"biweight", "robust", "robust-centred", "mv", "mv-centred"}
        How each cell's betas become a sigma. "robust" is their median size, and "mv" their root mean square.
    sample : {"shifted", "independent"}
        Whether a cell has a beta at every point, or only betas that share no point.
    sampling : {"auto", "even", "uneven"}
        Whether the weights treat the steps as equal, or use the true positions. "auto" looks at x.

    Returns
    -------
    Analysis
        Its `verdict` does not depend on `max_order`, `max_jump`, `estimator` or `sample`.

    Raises
    ------
    InputError
        If the data or an option cannot be used.

    Examples
    --------
    >>> import numpy as np, betasigma as bs
    >>> wavelength = np.linspace(5000, 5100, 5000)
    >>> flux = 100 + 30 * np.sin(wavelength) + np.random.default_rng(0).normal(0, 2, wavelength.size)
    >>> verdict = bs.analyze(flux, wavelength, x_range=(5010, 5090)).verdict
    >>> print(verdict.status, round(verdict.sigma, 1))
    consistent 2.0
    """
    options = Options(
        x_range=x_range,
        max_order=max_order,
        max_jump=max_jump,
        estimator=estimator,
        sample=sample,
        sampling=sampling,
    )
    return analyze_series(as_series(series_or_y, x), options)


def analyze_series(series: Series, options: Options, *, brief: bool = False) -> Analysis:
    """A brief analysis has the same verdicts and warnings, but puts off or skips what is only drawn."""
    points, usage = select(series, options.x_range)
    layout = lay_out(points, options.sampling)
    windows = Windows.over(layout, options.sample)
    grid = Grid(windows, options)
    if not brief:
        grid.complete()
    model = fit_noise(layout)
    y = layout.points.y
    level = median(y) if y.size else None
    return Analysis(
        series=series,
        options=options,
        usage=usage,
        grid=grid,
        verdict=judge(model, grid.size, series.y_unit),
        published=published_search(grid, options),
        median=level,
        der_snr_sigma=der_snr_sigma(layout),
        _signal=Signal(None, "There are no usable points.")
        if level is None
        else signal_level(series, y, level),
        _layout=layout,
        _model=model,
        _brief=brief,
    )
