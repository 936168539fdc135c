"""An HDU as its cards and bytes. astropy would rescale data and repair or refuse cards on writing."""

from dataclasses import dataclass

import numpy as np
from astropy.io import fits

BLOCK = 2880
_CARD = 80
_ALL_ONES = 0xFFFFFFFF
_PUNCTUATION = frozenset(b":;<=>?@[\\]^_`")


@dataclass
class Unit:
    """`header` and `data` are the bytes as found. The header is rebuilt only if `cards` differ from it."""

    header: bytes
    data: bytes

    def __post_init__(self) -> None:
        cards = [self.header[at : at + _CARD] for at in range(0, len(self.header), _CARD)]
        self.cards = cards[: next((at for at, card in enumerate(cards) if _keyword(card) == "END"), 0)]
        self._found = (list(self.cards), self.data)

    def find(self, keyword: str) -> int | None:
        return next((at for at, card in enumerate(self.cards) if _keyword(card) == keyword), None)

    def text(self, keyword: str) -> str:
        """The value of a card that holds one word or number."""
        at = self.find(keyword)
        return "" if at is None else self.cards[at][9:].partition(b"/")[0].strip(b" '").decode("latin-1")

    def set(self, keyword: str, value: object, comment: str = "", place: int | None = None) -> None:
        """A card that exists keeps its place and its comment. A new one goes to `place`, or last."""
        at = self.find(keyword)
        if at is None:
            at = len(self.cards) if place is None else place
            self.cards[at:at] = _images(keyword, value, comment)
        else:
            kept = self.cards[at].partition(b"/")[2].strip()
            card = _images(keyword, value, comment)[0]
            self.cards[at] = card if comment or not kept else _padded(card[:30] + b" / " + kept)

    def remove(self, *keywords: str) -> None:
        kept, dropping = [], False
        for card in self.cards:
            dropping = _keyword(card) in keywords or (dropping and _keyword(card) == "CONTINUE")
            kept += [] if dropping else [card]
        self.cards = kept

    def set_history(self, start: str, rest: str) -> None:
        """Add a line, in place of any earlier one with the same start."""
        lead = f"HISTORY {start}".encode()
        self.cards = [card for card in self.cards if not card.startswith(lead)]
        self.cards.append(_padded(lead + rest.encode()))

    def pieces(self) -> list[bytes]:
        # Some files stop short of their last block.
        data = self.data + (b" " if self.text("XTENSION") == "TABLE" else b"\0") * (-len(self.data) % BLOCK)
        if (self.cards, self.data) == self._found:
            return [self.header, data]
        # astropy cannot verify a CHECKSUM without a DATASUM.
        place = self.find("CHECKSUM")
        if place is not None or self.find("DATASUM") is not None:
            self.set("DATASUM", str(_sum(data)), "data unit checksum", place)
        if place is not None:
            self.set("CHECKSUM", "0" * 16, "HDU checksum")
            self.set("CHECKSUM", _encoded(_ALL_ONES - _sum(self._built(), _sum(data))), "HDU checksum")
        return [self._built(), data]

    def _built(self) -> bytes:
        header = b"".join([*self.cards, _padded(b"END")])
        return header + b" " * (-len(header) % BLOCK)


def _keyword(card: bytes) -> str:
    return card[:8].partition(b"=")[0].rstrip(b" \0").decode("latin-1").upper()


def _padded(card: bytes) -> bytes:
    return card[:_CARD].ljust(_CARD)


def _images(keyword: str, value: object, comment: str) -> list[bytes]:
    """A long text takes several cards."""
    if isinstance(value, str):
        value = "".join(letter if " " <= letter <= "~" else "?" for letter in value)
    image = fits.Card(keyword, value, comment).image.encode()
    return [image[at : at + _CARD] for at in range(0, len(image), _CARD)]


def _sum(content: bytes, start: int = 0) -> int:
    """The 32-bit ones' complement sum of the FITS checksum convention."""
    total = start + int(np.frombuffer(content, ">u4").sum(dtype=np.uint64))
    while total > _ALL_ONES:
        total = (total & _ALL_ONES) + (total >> 32)
    return total


def _encoded(checksum: int) -> str:
    """Each byte is spread over four letters or digits that add up to it."""
    quartets = []
    for byte in checksum.to_bytes(4):
        codes = [ord("0") + byte // 4] * 4
        codes[0] += byte % 4
        for at in (0, 2):
            while _PUNCTUATION & {codes[at], codes[at + 1]}:
                codes[at] += 1
                codes[at + 1] -= 1
        quartets.append(codes)
    text = bytes(code for codes in zip(*quartets, strict=True) for code in codes).decode()
    return text[-1] + text[:-1]  # the value starts one byte before a word does
