//! Colours and colour maps that survive colour blindness.

/// An sRGB colour. The named hues are Okabe and Ito's colour-blind-safe palette.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Color(pub(crate) [u8; 3]);

impl Color {
    /// Black.
    pub const BLACK: Self = Self::hex(0x000000);
    /// White.
    pub const WHITE: Self = Self::hex(0xffffff);
    /// Mid grey.
    pub const GREY: Self = Self::hex(0x707070);
    /// Okabe–Ito blue.
    pub const BLUE: Self = Self::hex(0x0072b2);
    /// Okabe–Ito orange.
    pub const ORANGE: Self = Self::hex(0xe69f00);
    /// Okabe–Ito bluish green.
    pub const GREEN: Self = Self::hex(0x009e73);
    /// Okabe–Ito vermilion.
    pub const RED: Self = Self::hex(0xd55e00);
    /// Okabe–Ito reddish purple.
    pub const PURPLE: Self = Self::hex(0xcc79a7);
    /// Okabe–Ito sky blue.
    pub const SKY: Self = Self::hex(0x56b4e9);
    /// Okabe–Ito yellow.
    pub const YELLOW: Self = Self::hex(0xf0e442);

    /// Any other colour.
    pub const fn rgb(red: u8, green: u8, blue: u8) -> Self {
        Self([red, green, blue])
    }

    pub(crate) const fn hex(code: u32) -> Self {
        Self([(code >> 16) as u8, (code >> 8) as u8, code as u8])
    }

    /// The colour of the `index`th series that names none.
    pub(crate) fn cycle(index: usize) -> Self {
        [Self::BLUE, Self::ORANGE, Self::GREEN, Self::PURPLE, Self::RED, Self::SKY, Self::BLACK][index % 7]
    }

    pub(crate) fn mix(self, other: Self, share: f64) -> Self {
        Self(
            [0, 1, 2].map(|i| {
                (f64::from(self.0[i]) * (1.0 - share) + f64::from(other.0[i]) * share).round() as u8
            }),
        )
    }

    /// A ground against which this colour can be read.
    pub(crate) fn ground(self) -> Self {
        let [red, green, blue] = self.0.map(f64::from);
        if 0.3 * red + 0.59 * green + 0.11 * blue > 190.0 { Self::hex(0x202020) } else { Self::WHITE }
    }
}

/// A perceptually uniform run of colours, from dark to light.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Colormap {
    /// Purple, green, yellow (Smith, van der Walt and Firing).
    #[default]
    Viridis,
    /// Blue, grey, yellow (Nuñez, Anderton and Renslow).
    Cividis,
    /// Black, red, cream (Smith and van der Walt).
    Magma,
}

impl Colormap {
    /// The colour at `fraction` of the way from dark (0) to light (1), clamped to that range.
    pub fn color(self, fraction: f64) -> Color {
        let stops = match self {
            Self::Viridis => &VIRIDIS,
            Self::Cividis => &CIVIDIS,
            Self::Magma => &MAGMA,
        };
        let place = 32.0 * if fraction > 0.0 { fraction.min(1.0) } else { 0.0 };
        let i = (place as usize).min(31);
        Color::hex(stops[i]).mix(Color::hex(stops[i + 1]), place - i as f64)
    }
}

const VIRIDIS: [u32; 33] = [
    0x440154, 0x470d60, 0x48186a, 0x482374, 0x472d7b, 0x453781, 0x424086, 0x3e4989, 0x3b528b, 0x375b8d,
    0x33638d, 0x2f6b8e, 0x2c728e, 0x297a8e, 0x26828e, 0x23898e, 0x21918c, 0x1f988b, 0x1fa088, 0x22a785,
    0x28ae80, 0x32b67a, 0x3fbc73, 0x4ec36b, 0x5ec962, 0x70cf57, 0x84d44b, 0x98d83e, 0xaddc30, 0xc2df23,
    0xd8e219, 0xece51b, 0xfde725,
];

const CIVIDIS: [u32; 33] = [
    0x00224e, 0x00285b, 0x002e6a, 0x053371, 0x1a386f, 0x273e6e, 0x32436d, 0x3b496c, 0x434e6c, 0x4b546c,
    0x535a6d, 0x5a5f6e, 0x61656f, 0x686a71, 0x6f7073, 0x767676, 0x7d7c78, 0x848279, 0x8c8878, 0x938e78,
    0x9b9476, 0xa39a74, 0xaba072, 0xb4a76f, 0xbcae6c, 0xc4b468, 0xcdbb63, 0xd5c25e, 0xdec958, 0xe7d150,
    0xf0d846, 0xf9e03a, 0xfee838,
];

const MAGMA: [u32; 33] = [
    0x000004, 0x030312, 0x0a0822, 0x130d34, 0x1d1147, 0x29115a, 0x36106b, 0x440f76, 0x51127c, 0x5d177f,
    0x6a1c81, 0x762181, 0x832681, 0x902a81, 0x9c2e7f, 0xaa337d, 0xb73779, 0xc43c75, 0xd0416f, 0xdc4869,
    0xe75263, 0xef5d5e, 0xf56b5c, 0xf9795d, 0xfc8961, 0xfd9869, 0xfea772, 0xfeb67c, 0xfec488, 0xfed395,
    0xfde2a3, 0xfcf0b2, 0xfcfdbf,
];
