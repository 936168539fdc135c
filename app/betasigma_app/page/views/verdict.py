"""The headline, with the published rule and DER_SNR beside it."""

from typing import Any

from betasigma.formatting import format_measurement, with_unit
from betasigma_app.page.fragment import Templated
from betasigma_app.page.state import State
from betasigma_app.page.views.checks import checks_of
from betasigma_app.page.views.wording import measured, rounded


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
            published=measured(analysis.published, unit),
            der_snr=rounded(analysis.der_snr_sigma, unit),
            truth=rounded(self.state.source.true_sigma, unit),
            checks=checks_of(self.state),
        )
