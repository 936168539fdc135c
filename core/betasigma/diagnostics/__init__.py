"""What else a user needs to know before quoting a sigma."""

from dataclasses import dataclass

from betasigma.diagnostics.correlation import Correlation, measure_correlation
from betasigma.diagnostics.profile import Profile, noise_profile
from betasigma.diagnostics.quoted import QuotedErrors, check_quoted_errors
from betasigma.diagnostics.residuals import Residuals
from betasigma.diagnostics.tails import Tails, check_tails
from betasigma.method.grid import Grid
from betasigma.method.verdict import Verdict
from betasigma.noise.snr import Signal

__all__ = ["Correlation", "Diagnostics", "Profile", "QuotedErrors", "Residuals", "Tails", "diagnose"]


@dataclass(frozen=True)
class Diagnostics:
    """Each check is None where the data do not allow it."""

    correlation: Correlation | None = None
    quoted_errors: QuotedErrors | None = None
    profile: Profile | None = None
    tails: Tails | None = None

    @property
    def warnings(self) -> tuple[str, ...]:
        checks = (self.correlation, self.quoted_errors, self.profile, self.tails)
        return tuple(check.message for check in checks if check is not None and check.warn)


def diagnose(
    residuals: Residuals, grid: Grid, verdict: Verdict, signal: Signal, *, brief: bool
) -> Diagnostics:
    profile = noise_profile(residuals, signal, brief=brief)
    return Diagnostics(
        correlation=measure_correlation(residuals, grid, verdict),
        quoted_errors=check_quoted_errors(residuals, verdict),
        profile=profile,
        tails=check_tails(residuals, noise_changes=profile is not None and profile.warn),
    )
