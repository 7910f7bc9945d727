//! Chooses ticks whose labels fit.

use crate::axis::Axis;
use crate::scale::Scale;
use crate::text::Text;
use crate::typeset::Block;

/// The room along an axis.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Room {
    pub length: f64,
    pub horizontal: bool,
    pub font_size: f64,
    /// How far a label may reach beyond the ends.
    pub overhang: f64,
}

/// Ticks, at fractions of an axis' length.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ticks {
    /// A label may be empty.
    pub major: Vec<(f64, Text)>,
    pub minor: Vec<f64>,
    /// Labels show (value − `offset`) / 10^`exponent`.
    offset: f64,
    exponent: i32,
}

impl Room {
    fn span(self, (fraction, label): &(f64, Text)) -> [f64; 2] {
        let half = Block::new(label, self.font_size).size()[usize::from(!self.horizontal)] / 2.0;
        [fraction * self.length - half, fraction * self.length + half]
    }

    /// Sorts the ticks and blanks the labels that stick out or crowd. Returns whether none crowded.
    fn thin(self, ticks: &mut Ticks, gap: f64) -> bool {
        let on_axis = |fraction: f64| (-1e-6..=1.0 + 1e-6).contains(&fraction);
        ticks.minor.retain(|&fraction| on_axis(fraction));
        ticks.major.retain(|tick| on_axis(tick.0));
        ticks.major.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut reached, mut roomy) = (f64::NEG_INFINITY, true);
        for tick in &mut ticks.major {
            let [start, end] = self.span(tick);
            let outside = start < -self.overhang || end > self.length + self.overhang;
            let crowded = !outside && start < reached + gap;
            roomy &= !crowded;
            if outside || crowded {
                tick.1 = Text::default();
            } else {
                reached = end;
            }
        }
        roomy
    }
}

impl Ticks {
    pub(crate) fn new(axis: &Axis, scale: Scale, room: Room) -> Self {
        if let Some(given) = &axis.ticks {
            let major = given.iter().map(|(value, label)| (scale.fraction(*value), label.clone())).collect();
            let mut ticks = Self { major, ..Self::default() };
            room.thin(&mut ticks, 2.0);
            return ticks;
        }
        scale.log.then(|| logarithmic(scale, room)).flatten().unwrap_or_else(|| linear(scale, room))
    }

    fn label_count(&self) -> usize {
        self.major.iter().filter(|tick| !tick.1.is_empty()).count()
    }

    /// The axis label, with the ticks' offset and common factor.
    pub(crate) fn label(&self, label: &Text) -> Text {
        let (mut quantity, unit) = label.split_unit();
        if self.offset != 0.0 {
            quantity = quantity
                + if self.offset > 0.0 { " − " } else { " + " }
                + Text::number(self.offset.abs(), 15);
        }
        let factor = format!("10^{{{}}}", self.exponent);
        match (self.exponent, unit.is_empty()) {
            (0, true) => quantity,
            (0, false) => quantity + " [" + unit + "]",
            (_, true) => quantity + " [" + factor + "]",
            (_, false) => quantity + " [" + factor + " " + unit + "]",
        }
    }
}

/// The double nearest to `mantissa` × 10^`exponent`.
fn decimal(mantissa: i64, exponent: i32) -> f64 {
    format!("{mantissa}e{exponent}").parse().unwrap_or(f64::NAN)
}

pub(crate) fn fixed(value: f64, decimals: i32) -> String {
    let text = format!("{:.*}", decimals.max(0) as usize, value.abs());
    if value < 0.0 && text.contains(|c| ('1'..='9').contains(&c)) { format!("−{text}") } else { text }
}

/// The power of ten that is taken out of numbers as large as `magnitude`.
pub(crate) fn common_exponent(magnitude: f64) -> i32 {
    if magnitude == 0.0 || (2e-3..1e5).contains(&magnitude) { 0 } else { magnitude.log10().floor() as i32 }
}

/// Evenly spaced values: the finest step of 1, 2 or 5 that leaves the labels room.
fn linear(scale: Scale, room: Room) -> Ticks {
    let [low, high] =
        scale.sorted().map(|end| if scale.log { 10f64.powf(end.clamp(-300.0, 300.0)) } else { end });
    let span = (high - low).max(1e-300);
    let magnitude = low.abs().max(high.abs());
    let finest = span / (room.length / 24.0).clamp(4.5, 8.0);
    let first = (finest / 2.5).log10().floor() as i32;
    // With more than about seven digits to a label, the shared ones move to the axis label.
    let coarse = span.log10().ceil() as i32;
    let offset =
        if magnitude > 3e5 * span { decimal((low / decimal(1, coarse)).floor() as i64, coarse) } else { 0.0 };
    let (low, high) = (low - offset, high - offset);
    let exponent = common_exponent(low.abs().max(high.abs()));

    let mut best = Ticks::default();
    for (power, digit) in (first..first + 3).flat_map(|power| [1, 2, 5].map(|digit| (power, digit))) {
        let step = decimal(digit, power);
        // A finer step stands in if no other gives two labels.
        if step < finest / 2.5 {
            continue;
        }
        let multiples = |step: f64| ((low / step).floor() as i64..=(high / step).ceil() as i64).take(200);
        let place = |value: f64| scale.fraction(offset + value);
        let label = |i: i64| fixed(decimal(i * digit, power - exponent), exponent - power).into();
        let parts = if digit == 2 { 4 } else { 5 };
        let small = step / parts as f64;
        let mut ticks = Ticks {
            major: multiples(step).map(|i| (place(i as f64 * step), label(i))).collect(),
            minor: multiples(small).filter(|i| i % parts != 0).map(|i| place(i as f64 * small)).collect(),
            offset,
            exponent,
        };
        let roomy = room.thin(&mut ticks, 6.0);
        if ticks.label_count() >= 2 || best.major.is_empty() {
            best = ticks;
        }
        if roomy && step > finest * (1.0 - 1e-9) {
            break;
        }
    }
    best
}

/// Powers of ten, with 2 and 5 between them on a short range; nothing on a shorter one still.
fn logarithmic(scale: Scale, room: Room) -> Option<Ticks> {
    let [low, high] = scale.sorted();
    let decades = low.floor() as i32..=high.ceil() as i32;
    let per_decade = room.length / (high - low);
    let place =
        |digit: i64, power: i32| scale.fraction_of_transformed(f64::from(power) + (digit as f64).log10());
    let plain = low > -2.01 && high < 3.5;
    let label = |digit: i64, power: i32, plain: bool| match digit {
        _ if plain => Text::from(fixed(decimal(digit, power), -power)),
        1 => format!("10^{{{power}}}").into(),
        _ => format!("{digit}×10^{{{power}}}").into(),
    };
    let grid = |digits: &[i64]| -> Vec<(i64, i32)> {
        decades.clone().flat_map(|power| digits.iter().map(move |&digit| (digit, power))).collect()
    };
    let build = |major: Vec<(i64, i32)>, minor: Vec<(i64, i32)>, plain: bool| {
        let mut ticks = Ticks {
            major: major.iter().map(|&(d, p)| (place(d, p), label(d, p, plain))).collect(),
            minor: minor.iter().filter(|tick| !major.contains(tick)).map(|&(d, p)| place(d, p)).collect(),
            ..Ticks::default()
        };
        room.thin(&mut ticks, 6.0).then_some(ticks)
    };
    let digits = [1, 2, 3, 4, 5, 6, 7, 8, 9];
    let whole = (high + 1e-9).floor() - (low - 1e-9).ceil() + 1.0;
    if whole < 3.0 && high - low < 2.3 {
        let plain = low > -3.01 && high < 4.01;
        let mut choices = [&[1, 2, 5][..], &[1, 3]]
            .into_iter()
            .skip(usize::from(!plain && high - low > 1.5))
            .filter_map(|major| build(grid(major), grid(&digits), plain));
        let found = choices.find(|ticks| ticks.label_count() >= 3);
        if found.is_some() || whole < 2.0 {
            return found;
        }
    }
    let strides = [1, 2, 3, 4, 5, 10, 20, 50, 100, 200, 500];
    strides.into_iter().filter(|&stride| f64::from(stride) * per_decade >= 17.0).find_map(|stride| {
        let major = grid(&[1]).into_iter().filter(|tick| tick.1 % stride == 0).collect();
        let minor = if stride == 1 {
            grid(&digits)
        } else if per_decade > 2.5 {
            grid(&[1])
        } else {
            Vec::new()
        };
        build(major, minor, plain && high < 3.0)
    })
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    fn ticks(axis: &Axis, length: f64) -> Ticks {
        let room = Room { length, horizontal: true, font_size: 9.0, overhang: f64::INFINITY };
        Ticks::new(axis, axis.scale([], []).unwrap(), room)
    }

    #[test]
    fn labels_suit_the_range() {
        let (linear, log) = (Axis::linear("x [m]"), Axis::log("x [m]"));
        for (axis, start, end, expected) in [
            (&linear, 19.387, 19.392, "19.387 19.388 19.389 19.390 19.391 19.392; x [m]"),
            (&linear, 4e15, 7e15, "4.0 4.5 5.0 5.5 6.0 6.5 7.0; x [10^15 m]"),
            (&linear, 1.0, -1.0, "1.0 0.5 0.0 −0.5 −1.0; x [m]"),
            (&linear, 1.0, 1.0 + 3.1e-9, "0.0 0.5 1.0 1.5 2.0 2.5 3.0; x − 1 [10^−9 m]"),
            (&log, 1e12, 1e16, "10^12 10^13 10^14 10^15 10^16; x [m]"),
            (&log, 1e-10, 1e10, "10^−9 10^−6 10^−3 10^0 10^3 10^6 10^9; x [m]"),
            (&log, 8.0, 120.0, "10 20 50 100; x [m]"),
            (&log, 3.0, 8.0, "3 4 5 6 7 8; x [m]"),
        ] {
            let ticks = ticks(&axis.clone().limits(start, end), 240.0);
            let labels: Vec<_> = ticks.major.iter().map(|tick| tick.1.to_string()).collect();
            assert_eq!(format!("{}; {}", labels.join(" "), ticks.label(&axis.label)), expected);
        }
    }

    #[test]
    fn any_range_gets_true_labels() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for case in 0..2000 {
            let start = 10f64.powf(random.random_range(-30.0..30.0));
            let end = start
                * (1.0
                    + 10f64.powf(if case % 4 < 2 {
                        random.random_range(-9.0..2.0)
                    } else {
                        random.random_range(-1.0..30.0)
                    }));
            let axis = if case % 2 == 0 { Axis::log("x") } else { Axis::linear("x") }.limits(start, end);
            let ticks = ticks(&axis, random.random_range(120.0..400.0));
            assert!(ticks.label_count() >= 2, "{start:e} to {end:e}");
            for (fraction, label) in ticks.major.iter().filter(|tick| !tick.1.is_empty()) {
                let shown: f64 = label
                    .to_string()
                    .replace("×10^", "e")
                    .replace("10^", "1e")
                    .replace('−', "-")
                    .parse()
                    .unwrap();
                let value = ticks.offset + shown * 10f64.powi(ticks.exponent);
                assert!(
                    (axis.scale([], []).unwrap().fraction(value) - fraction).abs() < 1e-4,
                    "{label} on {start:e} to {end:e}"
                );
            }
        }
    }
}
