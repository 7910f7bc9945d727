//! Turns a label into measured runs of glyphs.

use crate::font::Font;
use crate::geometry::{Point, Rect, turned};
use crate::text::{Script, Text};

/// Characters in one font and size, which start at `offset` from the block's origin.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub text: String,
    pub font: Font,
    pub size: f64,
    pub offset: Point,
}

#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub runs: Vec<Run>,
    pub lines: usize,
    pub width: f64,
    /// The reach above the first baseline.
    pub ascent: f64,
    /// The reach below the first baseline.
    pub descent: f64,
}

/// Lines beyond this many are dropped.
const LINES: usize = 8;

impl Block {
    pub(crate) fn new(text: &Text, size: f64) -> Self {
        let mut block = Self { runs: Vec::new(), lines: 0, width: 0.0, ascent: 0.7 * size, descent: 0.0 };
        for line in text.0.split(|letter| letter.character == '\n').take(LINES) {
            let baseline = 1.3 * size * block.lines as f64;
            block.lines += 1;
            block.descent = block.descent.max(baseline + 0.1 * size);
            // `script_start` is where a stacked script returns to, and `end` is the furthest yet reached.
            let (mut x, mut end, mut script_start) = (0.0_f64, 0.0_f64, 0.0);
            let mut previous: Option<(Font, &[Script], char)> = None;
            let mut overhang = 0.0;
            for letter in line {
                let character = letter.character;
                let font =
                    if letter.italic && Font::Italic.has(character) { Font::Italic } else { Font::Regular };
                let (mut em, mut y) = (size, baseline);
                for script in &letter.scripts {
                    y += em * if *script == Script::Sub { 0.22 } else { -0.4 };
                    em *= 0.72;
                }
                let [left, bottom, right, top] = font.ink(character).map(|v| v * em);
                let continues =
                    previous.is_some_and(|(f, s, c)| f == font && s == letter.scripts && f.has(c));
                match block.runs.last_mut() {
                    Some(run) if continues => run.text.push(character),
                    _ => {
                        let outer = previous.and_then(|p| p.1.first());
                        if letter.scripts.last() != Some(&Script::Sub) {
                            x += overhang;
                        }
                        match (outer, letter.scripts.first()) {
                            (None, Some(_)) => script_start = x,
                            (Some(old), Some(new)) if old != new && !letter.literal => x = script_start,
                            (Some(_), None) => x = x.max(end) + 0.04 * size,
                            _ => {}
                        }
                        x -= left.min(0.0);
                        block.runs.push(Run { text: character.into(), font, size: em, offset: [x, y] });
                    }
                }
                // A browser fills in a missing character from its own fonts, up to an em wide.
                let advance = em * if font.has(character) { font.advance(character) } else { 1.0 };
                overhang = (right - advance).max(0.0);
                x += advance;
                end = end.max(x);
                block.width = block.width.max(x + overhang);
                block.ascent = block.ascent.max(top - y);
                block.descent = block.descent.max(y - bottom);
                previous = Some((font, &letter.scripts, character));
            }
        }
        block
    }

    /// Shrinks the text by up to a quarter to fit `width`, and then cuts it short.
    pub(crate) fn fitted(text: &Text, size: f64, width: f64) -> Self {
        let natural = Self::new(text, size);
        if natural.width <= width {
            return natural;
        }
        let size = size * (0.999 * width / natural.width).max(0.75);
        let mut block = Self::new(text, size);
        let mut length = text.0.len().min(1000);
        while block.width > width && length > 0 {
            length -= 1 + length / 40;
            block = Self::new(&(Text(text.0[..length].to_vec()) + "…"), size);
        }
        block
    }

    pub(crate) fn height(&self) -> f64 {
        self.ascent + self.descent
    }

    pub(crate) fn size(&self) -> Point {
        [self.width, self.height()]
    }

    pub(crate) fn bounds(&self, origin: Point, angle: f64) -> Rect {
        Rect::around(
            Rect::new([0.0, -self.ascent], self.size()).corners().map(|corner| turned(origin, corner, angle)),
        )
    }

    /// The vertical anchor that puts the height `above` the first baseline on the anchor point.
    pub(crate) fn anchor_at(&self, above: f64) -> f64 {
        (self.ascent - above) / self.height()
    }
}
