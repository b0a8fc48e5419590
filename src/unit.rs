//! Units of length.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::Error;

/// What a length of 1 in a model's coordinates stands for. As text it is its symbol.
///
/// ```
/// use marume::Unit;
///
/// assert_eq!("in".parse::<Unit>()?.factor_to(Unit::Millimetre), 25.4);
/// # Ok::<(), marume::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
#[non_exhaustive]
pub enum Unit {
    /// `um`.
    Micrometre,
    /// `mm`.
    Millimetre,
    /// `cm`.
    Centimetre,
    /// `m`.
    Metre,
    /// `in`.
    Inch,
    /// `ft`.
    Foot,
}

impl Unit {
    /// All of them, in the order in which `.mrl` numbers them.
    pub const ALL: &[Self] = &[
        Self::Micrometre,
        Self::Millimetre,
        Self::Centimetre,
        Self::Metre,
        Self::Inch,
        Self::Foot,
    ];

    /// What turns a length in this unit into the same length in `other`.
    pub fn factor_to(self, other: Self) -> f64 {
        self.row().0 / other.row().0
    }

    /// Its length in micrometres, which is whole, and its spellings. The symbol comes first.
    fn row(self) -> (f64, &'static [&'static str]) {
        match self {
            Self::Micrometre => (
                1.0,
                &[
                    "um",
                    "\u{b5}m",
                    "\u{3bc}m",
                    "micron",
                    "micrometre",
                    "micrometer",
                ],
            ),
            Self::Millimetre => (1e3, &["mm", "millimetre", "millimeter"]),
            Self::Centimetre => (1e4, &["cm", "centimetre", "centimeter"]),
            Self::Metre => (1e6, &["m", "metre", "meter"]),
            Self::Inch => (25_400.0, &["in", "inch", "inches"]),
            Self::Foot => (304_800.0, &["ft", "foot", "feet"]),
        }
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.row().1[0])
    }
}

/// Takes a symbol or a name, in any letter case.
impl FromStr for Unit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let text = text.trim().to_ascii_lowercase();
        let singular = text.strip_suffix('s').filter(|name| name.len() > 2);
        let is_named = |unit: &Self| {
            unit.row()
                .1
                .iter()
                .any(|&name| name == text || Some(name) == singular)
        };
        let found = Self::ALL.iter().copied().find(is_named);
        found.ok_or_else(|| Error::Invalid("expected um, mm, cm, m, in or ft".into()))
    }
}

impl From<Unit> for String {
    fn from(unit: Unit) -> Self {
        unit.to_string()
    }
}

impl TryFrom<String> for Unit {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        text.parse()
    }
}
