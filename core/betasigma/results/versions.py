"""The version check that every stored format shares."""

from betasigma.errors import InputError


def check_schema(found: object, *, newest: int, what: str) -> None:
    if isinstance(found, bool) or not isinstance(found, int) or found < 1:
        raise InputError(f"This {what} has no valid format version, so it may be damaged. Make it again.")
    if found > newest:
        raise InputError(
            f"This {what} has format version {found}, and this betasigma reads up to {newest}. "
            "Upgrade betasigma to open it."
        )
