"""Gather the image extensions that belong together: values with their wavelengths, errors and mask."""

import re

from betasigma.readers import names
from betasigma.readers.fits_image import Group, Image
from betasigma.readers.sheet import header_number

_TAGGED = re.compile(
    r"(.*?)_?(flux_?err(?:or)?|wavelength|wave|flux|ivar|variance|var|errors?|errs?|sigma|mask|dq|qual|sci|spec)_?(.*)"
)
_PLAIN_ERRORS = r"((flux|stat|input)_?)?[a-z]+|inverse_variance"


def group_images(images: list[Image]) -> list[Group]:
    described = [(image, *_describe(image)) for image in images]
    groups: list[Group] = []
    for image, role, tag, stem in described:
        if role == "y" or (not role and _starts_group(image, groups)):
            groups.append(Group(image, stem if role else "flux", tag if role else image.name))
    mains = {group.main.index for group in groups}
    for image, role, tag, stem in described:
        if image.index not in mains:
            for group, name in _homes(image, role, tag, stem, groups):
                group.companions.append((name, image))
    housed = mains | {image.index for group in groups for _, image in group.companions}
    # A file may hold nothing but errors, say, and still be worth a look.
    return groups or [
        Group(image, image.title or "flux", "") for image in images if image.index not in housed
    ]


def _role(key: str) -> str:
    if names.rank(key, names.FLAGS) is not None or key in ("or_mask", "ormask"):
        return "quality"
    if names.error_type_of(key) and names.matches(key, _PLAIN_ERRORS):
        return "error"
    if names.rank(key, (*names.SPECTRAL[:2], r"wavedata_.*", *names.TIME[:1])) is not None:
        return "x"
    return "y" if names.rank(key, names.VALUES[:4]) is not None else ""


def _describe(image: Image) -> tuple[str, str, str]:
    """The image's role, the tag that it shares with its companions, and its name without the tag."""
    key = names.key_of(image.title)
    match = _TAGGED.fullmatch(key)
    tag = "_".join(filter(None, [match[1], match[3]])) if match else ""
    if _role(key) and not (match and match[1] == "sci" and key != "sci"):
        return _role(key), "", image.title
    if match and match[2] == "sci" and (inner := _TAGGED.fullmatch(match[3])):  # SCIFLUX, GREEN_SCI_WAVE1
        return _role(inner[2]), "_".join(filter(None, [match[1], "sci", inner[3]])), inner[2].upper()
    if match and not names.matches(tag, r".*(coeff|lsf|resolution).*"):
        return _role(match[2]), tag, match[2].upper()
    return "", "", image.title


def _starts_group(image: Image, groups: list[Group]) -> bool:
    """An image of no known role is another order or chip, unless it adds to an earlier one."""
    same = [group.main for group in groups if group.main.shape == image.shape]
    if not same:
        return not names.matches(names.key_of(image.title), names.ANCILLARY)
    start = header_number(image.header, "CRVAL1")
    numbered_alike = image.name and re.sub(r"\d+", "", image.name) == re.sub(r"\d+", "", same[-1].name)
    return bool(numbered_alike) or (start is not None and start != header_number(same[-1].header, "CRVAL1"))


def _homes(image: Image, role: str, tag: str, stem: str, groups: list[Group]) -> list[tuple[Group, str]]:
    """The groups that the image belongs to, with its name in each."""
    fitting = [group for group in groups if image.squeezed in (group.main.squeezed, group.main.squeezed[-1:])]
    tagged = [group for group in fitting if tag and names.key_of(group.tag) == tag]
    version = image.header.get("EXTVER")
    candidates = tagged or fitting
    candidates = [group for group in candidates if group.main.header.get("EXTVER") == version] or candidates
    name = stem if tagged or not tag else image.title
    if (
        role == "x"
        and not tag
        and sum(names.key_of(n) == names.key_of(name) for g in candidates for n, _ in g.companions) == 0
    ):
        return [(group, name) for group in candidates]
    earlier = [group for group in candidates if group.main.index < image.index]
    homes = earlier[-1:] or candidates[:1]
    if role == "x" and not tag:  # each chip has its own wavelengths after all
        homes[0].companions[:] = [pair for pair in homes[0].companions if pair[0] != name]
    return [(group, name or f"HDU {image.index}") for group in homes]
