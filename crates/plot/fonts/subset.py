"""Make regular.ttf and italic.ttf from STIXGeneral.ttf and STIXGeneralItalic.ttf.

Usage: python subset.py FOLDER_WITH_THE_STIX_FONTS
"""

import sys
from pathlib import Path

from fontTools import subset  # type: ignore[import-untyped]
from fontTools.pens import recordingPen, ttGlyphPen  # type: ignore[import-untyped]
from fontTools.ttLib import TTFont  # type: ignore[import-untyped]

LETTERS = "20-7E,A0-17F,391-3F5"
SYMBOLS = "401-45F,2010-2044,2100-2138,2190-2195,2200-2248,2260-2273,2295-2299,22C5-22C6"
SHAPES = "25A0-25A1,25CB,25CF,2605-2609,27E8-27E9"


def make(source: Path, style: str, characters: str) -> None:
    """Write one face, renamed as the licence requires, with no composite glyphs."""
    font = TTFont(source, recalcTimestamp=False)
    glyphs = font.getGlyphSet()
    for name in font.getGlyphOrder():
        if font["glyf"][name].isComposite():
            outline = recordingPen.DecomposingRecordingPen(glyphs)
            glyphs[name].draw(outline)
            pen = ttGlyphPen.TTGlyphPen(None)
            outline.replay(pen)
            font["glyf"][name] = pen.glyph()
    options = subset.Options(hinting=False, layout_features=[], notdef_outline=True)
    options.drop_tables += ["GDEF", "GPOS", "GSUB", "kern", "gasp", "FFTM"]
    subsetter = subset.Subsetter(options)
    subsetter.populate(unicodes=subset.parse_unicodes(characters))
    subsetter.subset(font)
    for record in font["name"].names:
        if record.nameID == 1:
            record.string = "Darkdress Serif"
        elif record.nameID in (3, 4, 6):
            record.string = f"DarkdressSerif-{style}"
    font.save(Path(__file__).with_name(f"{style.lower()}.ttf"))


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    make(folder / "STIXGeneral.ttf", "Regular", f"{LETTERS},{SYMBOLS},{SHAPES}")
    make(folder / "STIXGeneralItalic.ttf", "Italic", f"{LETTERS},2100-2138")
