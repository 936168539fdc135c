"""The headline, with the published rule and DER_SNR beside it."""

from typing import Any

import betasigma as bs
from betasigma.formatting import format_measurement, with_unit
from betasigma.scales.quoting import Figure, header_snr, per_point
from betasigma_app.export.wording import point_precision
from betasigma_app.page.fragment import Templated
from betasigma_app.page.state import State
from betasigma_app.page.views.checks import checks_of
from betasigma_app.page.views.wording import measured, rounded


def _shown(analysis: bs.Analysis) -> tuple[Figure, ...]:
    """The card has room for two figures, or for the middle one of a header's three timescales."""
    figures = analysis.figures
    return figures if len(figures) < 3 else figures[len(figures) // 2 :][:1]


class VerdictView(Templated):
    template = "verdict"
    styles = ("verdict",)

    def __init__(self, state: State, **layout: Any) -> None:
        super().__init__(state, **layout)
        self.follow(self.update, "analysis", "diagnostics")

    def update(self) -> None:
        analysis = self.state.analysis
        verdict, unit = analysis.verdict, analysis.series.y_unit
        self.draw(
            analysis=analysis,
            sigma=measured(verdict, ""),
            unit=with_unit("", unit),
            upper_limit=rounded(verdict.upper_limit, ""),
            snr="" if analysis.snr is None else format_measurement(analysis.snr, analysis.snr_error),
            per=per_point(analysis.series),
            precision=point_precision(analysis),
            header_snr=header_snr(analysis.series),
            figures=_shown(analysis),
            published=measured(analysis.published, unit),
            der_snr=rounded(analysis.der_snr_sigma, unit),
            truth=rounded(self.state.source.true_sigma, unit),
            checks=checks_of(self.state),
        )
