//! The two built-in faces: their metrics, and the cut-down copies that go into files.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId, Tag};

/// Font units to the em, in both faces.
pub(crate) const EM: f64 = 1000.0;

/// Drawn for a character that neither face has.
const SUBSTITUTE: char = '□';

static FACES: LazyLock<[Face<'static>; 2]> = LazyLock::new(|| {
    let files: [&[u8]; 2] = [include_bytes!("../fonts/regular.ttf"), include_bytes!("../fonts/italic.ttf")];
    files.map(|file| Face::parse(file, 0).expect("the built-in fonts are valid"))
});

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Font {
    Regular,
    Italic,
}

impl Font {
    pub(crate) const ALL: [Self; 2] = [Self::Regular, Self::Italic];

    pub(crate) fn face(self) -> &'static Face<'static> {
        &FACES[self as usize]
    }

    pub(crate) fn has(self, character: char) -> bool {
        self.face().glyph_index(character).is_some()
    }

    /// The character that is drawn for `character`.
    pub(crate) fn shown(self, character: char) -> char {
        if self.has(character) { character } else { SUBSTITUTE }
    }

    pub(crate) fn glyph(self, character: char) -> GlyphId {
        self.face().glyph_index(self.shown(character)).unwrap_or_default()
    }

    /// In ems.
    pub(crate) fn advance(self, character: char) -> f64 {
        f64::from(self.face().glyph_hor_advance(self.glyph(character)).unwrap_or(0)) / EM
    }

    /// The ink's left, bottom, right and top, in ems.
    pub(crate) fn ink(self, character: char) -> [f64; 4] {
        let ink = self.face().glyph_bounding_box(self.glyph(character));
        ink.map_or([0.0; 4], |r| [r.x_min, r.y_min, r.x_max, r.y_max].map(|v| f64::from(v) / EM))
    }

    /// A TrueType file with the same glyph numbers, but outlines for `characters` alone.
    ///
    /// It relies on what fonts/subset.py makes: short offsets and no composite glyphs.
    pub(crate) fn subset(self, characters: &BTreeSet<char>) -> Vec<u8> {
        let table = |tag: &[u8; 4]| {
            self.face().raw_face().table(Tag::from_bytes(tag)).expect("the built-in fonts have every table")
        };
        let wanted: BTreeSet<usize> = characters.iter().map(|&c| usize::from(self.glyph(c).0)).collect();
        let starts: Vec<usize> =
            table(b"loca").chunks(2).map(|b| 2 * usize::from(u16::from_be_bytes([b[0], b[1]]))).collect();
        let (mut outlines, mut offsets) = (Vec::new(), vec![0, 0]);
        for (glyph, range) in starts.windows(2).enumerate() {
            if wanted.contains(&glyph) {
                outlines.extend(&table(b"glyf")[range[0]..range[1]]);
            }
            offsets.extend(((outlines.len() / 2) as u16).to_be_bytes());
        }
        // Browsers refuse an empty table, as when only spaces are wanted.
        outlines.extend([0; 4]);
        let mut head = table(b"head").to_vec();
        head[8..12].fill(0);

        let tags = [b"OS/2", b"cmap", b"glyf", b"head", b"hhea", b"hmtx", b"loca", b"maxp", b"name", b"post"];
        // The version, then the table count and its three binary-search hints.
        let mut file = vec![0, 1, 0, 0, 0, 10, 0, 128, 0, 3, 0, 32];
        let mut body = Vec::new();
        let mut adjustment_at = 0;
        for tag in tags {
            let start = 12 + 16 * tags.len() + body.len();
            let data: &[u8] = match tag {
                b"glyf" => &outlines,
                b"loca" => &offsets,
                b"head" => {
                    adjustment_at = start + 8;
                    &head
                }
                _ => table(tag),
            };
            file.extend(tag);
            file.extend(
                [checksum(data), start as u32, data.len() as u32].map(u32::to_be_bytes).as_flattened(),
            );
            body.extend(data);
            body.resize(body.len().next_multiple_of(4), 0);
        }
        file.extend(body);
        let adjustment = 0xb1b0_afba_u32.wrapping_sub(checksum(&file));
        file[adjustment_at..adjustment_at + 4].copy_from_slice(&adjustment.to_be_bytes());
        file
    }
}

/// TrueType's checksum: the wrapping sum of big-endian words.
pub(crate) fn checksum(data: &[u8]) -> u32 {
    data.iter()
        .enumerate()
        .fold(0, |sum: u32, (i, &byte)| sum.wrapping_add(u32::from(byte) << (24 - 8 * (i % 4))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_symbols_of_physics_are_present() {
        assert!("☉⊙ℳℒĖ∝≈∼−×≲≥±…□Φγρξ⟨⟩".chars().all(|c| Font::Regular.has(c)));
        assert!("Ėfγρ".chars().all(|c| Font::Italic.has(c)));
    }

    #[test]
    fn a_subset_keeps_just_the_wanted_outlines() {
        for font in Font::ALL {
            assert_eq!(f64::from(font.face().units_per_em()), EM);
            let file = font.subset(&"Ėγ".chars().collect());
            assert_eq!(checksum(&file), 0xb1b0_afba);
            let face = Face::parse(&file, 0).unwrap();
            for glyph in "Ėγ".chars().map(|c| font.glyph(c)) {
                assert_eq!(
                    face.glyph_bounding_box(glyph).unwrap(),
                    font.face().glyph_bounding_box(glyph).unwrap()
                );
            }
            assert_eq!(face.glyph_bounding_box(font.glyph('E')), None);
        }
    }
}
