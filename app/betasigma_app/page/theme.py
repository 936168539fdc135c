"""Colours for light and dark. Those of the plots are safe for colour-blind readers."""

from dataclasses import dataclass

BRAND = "#14477d"


@dataclass(frozen=True)
class Palette:
    data: str
    muted: str
    accent: str
    truth: str
    text: str
    curves: tuple[str, ...]


LIGHT = Palette(
    data="#1f65ad",
    muted="#8b939e",
    accent="#c85200",
    truth="#00795a",
    text="#1b2430",
    curves=("#0072b2", "#d55e00", "#009e73", "#b0569a", "#a07400", "#3f97c9", "#555d68"),
)
DARK = Palette(
    data="#7db8f5",
    muted="#7d8794",
    accent="#ffab52",
    truth="#4fd6ac",
    text="#e8ecf1",
    curves=("#56b4e9", "#ff8a4a", "#2fcf9f", "#e79ac8", "#e8d84a", "#b3d9f5", "#b6bec9"),
)


def palette(dark: bool) -> Palette:
    return DARK if dark else LIGHT


def _material(primary: str, ground: str, card: str, text: str, soft: str) -> dict[str, object]:
    return {
        "palette": {
            "primary": {"main": primary},
            "background": {"default": ground, "paper": card},
            "text": {"primary": text, "secondary": soft},
        },
        "shape": {"borderRadius": 6},
        "typography": {"button": {"textTransform": "none"}},
    }


MATERIAL = {
    "light": _material("#17579b", "#f1f4f8", "#ffffff", LIGHT.text, "#525d6b"),
    "dark": _material("#8ec2f8", "#0f141a", "#19212b", DARK.text, "#a9b4c2"),
}
