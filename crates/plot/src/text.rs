//! Labels and their markup.

use std::ops::Add;

/// A label. A string converts to one as markup; pass users' words through [`Text::literal`].
///
/// | Markup | Gives |
/// | --- | --- |
/// | `*f*` | Italics |
/// | `_b`, `_{sp}` | A subscript of one character, or of a group |
/// | `^2`, `^{-3}` | A superscript. Scripts nest, and a subscript and a superscript in a row stack. |
/// | `ρ₆`, `pc⁻³`, `M☉` | The same as `ρ_6`, `pc^{-3}` and `M_☉` |
/// | `\*`, `\_`, `\^`, `\\` | The character itself |
/// | A line feed | A new line |
///
/// A hyphen in a script becomes a minus sign. Type other symbols as themselves: `γ`, `ℳ`, `Ė`, `−`, `∝`.
/// Markup never fails: whatever is left open closes at the end.
///
/// ```
/// use darkdress_plot::Text;
///
/// let label = Text::from("*ρ*_6 = ") + Text::number(5.448e15, 3) + " for " + Text::literal("run_1");
/// assert_eq!(label.to_string(), "ρ_6 = 5.45×10^15 for run_1");
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Text(pub(crate) Vec<Letter>);

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Letter {
    pub character: char,
    pub italic: bool,
    pub literal: bool,
    /// The scripts that hold the letter, outermost first.
    pub scripts: Vec<Script>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Script {
    Sub,
    Super,
}

/// Scripts nested more deeply than this stay at this depth.
const DEPTH: usize = 3;

impl Text {
    /// Text in which no character is markup. Control characters other than line feeds become spaces.
    pub fn literal(text: &str) -> Self {
        let letter = |character| {
            let (character, script) =
                unicode_script(character).map_or((character, None), |(c, s)| (c, Some(s)));
            Letter {
                character: printable(character),
                italic: false,
                literal: true,
                scripts: script.into_iter().collect(),
            }
        };
        Self(text.chars().map(letter).collect())
    }

    /// A number to at most `digits` significant figures, with a power of ten where that is shorter.
    pub fn number(value: f64, digits: usize) -> Self {
        let scientific = format!("{value:.*e}", digits.clamp(1, 17) - 1);
        let Some((mantissa, exponent)) = scientific.split_once('e') else {
            return scientific.replace("inf", "∞").replace('-', "−").into();
        };
        let shortest = |text: &str| (text.parse().unwrap_or(value) + 0.0).to_string().replace('-', "−");
        match shortest(mantissa).as_str() {
            _ if (-3..4).contains(&exponent.parse().unwrap_or(0)) => shortest(&scientific),
            "1" => format!("10^{{{exponent}}}"),
            mantissa => format!("{mantissa}×10^{{{exponent}}}"),
        }
        .into()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Splits "quantity [unit]" into the quantity and the unit, which may be empty.
    pub(crate) fn split_unit(&self) -> (Self, Self) {
        let is = |letter: &Letter, c| letter.character == c && !letter.literal && letter.scripts.is_empty();
        let opening = self.0.windows(2).rposition(|pair| is(&pair[0], ' ') && is(&pair[1], '['));
        match (opening, self.0.split_last()) {
            (Some(i), Some((last, rest))) if is(last, ']') => {
                (Self(rest[..i].to_vec()), Self(rest[i + 2..].to_vec()))
            }
            _ => (self.clone(), Self::default()),
        }
    }
}

fn printable(character: char) -> char {
    let unprintable = character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}');
    if unprintable && character != '\n' { ' ' } else { character }
}

fn unicode_script(character: char) -> Option<(char, Script)> {
    let find = |row: &str| {
        row.chars().zip("0123456789+−".chars()).find(|pair| pair.0 == character).map(|pair| pair.1)
    };
    find("₀₁₂₃₄₅₆₇₈₉₊₋")
        .map(|c| (c, Script::Sub))
        .or_else(|| find("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻").map(|c| (c, Script::Super)))
}

impl From<&str> for Text {
    fn from(markup: &str) -> Self {
        let mut letters: Vec<Letter> = Vec::new();
        let mut groups = Vec::new();
        let mut single = None;
        let mut italic = false;
        let mut characters = markup.chars().peekable();
        while let Some(mut character) = characters.next() {
            match character {
                '*' => italic = !italic,
                '_' | '^' if characters.peek().is_some() => {
                    let script = if character == '_' { Script::Sub } else { Script::Super };
                    match characters.next_if_eq(&'{') {
                        Some(_) => groups.push(script),
                        None => single = Some(script),
                    }
                }
                '}' if !groups.is_empty() => drop(groups.pop()),
                _ => {
                    let scripted = single.is_some() || !groups.is_empty();
                    match character {
                        '\\' => character = characters.next().unwrap_or('\\'),
                        '-' if scripted => character = '−',
                        '☉' if !scripted
                            && letters.last().is_some_and(|last| last.character.is_alphabetic()) =>
                        {
                            single = Some(Script::Sub)
                        }
                        _ => {
                            if let Some((plain, script)) = unicode_script(character) {
                                (character, single) = (plain, Some(script));
                            }
                        }
                    }
                    let scripts = groups.iter().copied().chain(single.take()).take(DEPTH).collect();
                    letters.push(Letter { character: printable(character), italic, literal: false, scripts });
                }
            }
        }
        Self(letters)
    }
}

impl From<String> for Text {
    fn from(markup: String) -> Self {
        markup.as_str().into()
    }
}

impl<T: Into<Text>> Add<T> for Text {
    type Output = Self;

    fn add(mut self, other: T) -> Self {
        self.0.extend(other.into().0);
        self
    }
}

/// One line of plain text, as in the CSV: scripts follow `_` or `^`, and italics are lost.
impl std::fmt::Display for Text {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut previous: &[Script] = &[];
        for letter in &self.0 {
            let shared = previous.iter().zip(&letter.scripts).take_while(|(a, b)| a == b).count();
            for script in &letter.scripts[shared..] {
                f.write_str(if *script == Script::Sub { "_" } else { "^" })?;
            }
            write!(f, "{}", if letter.character == '\n' { ' ' } else { letter.character })?;
            previous = &letter.scripts;
        }
        Ok(())
    }
}
