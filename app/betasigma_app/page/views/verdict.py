"""The headline, with the published rule and DER_SNR beside it."""

from typing import Any

from betasigma.formatting import format_measurement, format_value, with_unit
from betasigma_app.page.fragment import Templated
from betasigma_app.page.state import State
from betasigma_app.page.views.checks import checks_of


class VerdictView(Templated):
    template = "verdict"
    styles = ("verdict",)

    def __init__(self, state: State, **layout: Any) -> None:
        super().__init__(state, **layout)
        self.follow(self.update, "analysis", "diagnostics")

    def update(self) -> None:
        analysis = self.state.analysis
        verdict, unit = analysis.verdict, analysis.series.y_unit

        def measured(found: Any) -> str:
            return "" if found.sigma is None else format_measurement(found.sigma, found.error, unit)

        def rounded(value: float | None) -> str:
            return "" if value is None else with_unit(format_value(value), unit)

        self.draw(
            analysis=analysis,
            sigma=measured(verdict),
            upper_limit=rounded(verdict.upper_limit),
            snr="" if analysis.snr is None else format_measurement(analysis.snr, analysis.snr_error),
            published=measured(analysis.published),
            der_snr=rounded(analysis.der_snr_sigma),
            truth=rounded(self.state.source.true_sigma),
            checks=checks_of(self.state),
        )
