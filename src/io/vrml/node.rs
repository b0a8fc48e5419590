//! The scene graph as a file states it. Values have no declared type: whoever asks checks them.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::rc::Rc;

use glam::{DVec2, DVec3};

use crate::io::source::{Fault, Parsed, quoted};

#[derive(Clone)]
pub(super) enum Value {
    Numbers {
        values: Rc<[f64]>,
        /// Whether they were written like `0,5 1,25`, which the syntax reads as four numbers.
        decimal_commas: bool,
    },
    /// Strings, and bare words such as `TRUE`.
    Words(Rc<[String]>),
    Nodes(Rc<[Rc<Node>]>),
    /// The value of this field of the prototype being declared.
    Is(String),
}

impl Value {
    pub fn numbers(values: impl Into<Rc<[f64]>>) -> Self {
        Self::Numbers {
            values: values.into(),
            decimal_commas: false,
        }
    }

    pub fn flag(value: bool) -> Self {
        Self::Words([value.to_string()].into())
    }

    pub fn nodes(&self) -> &[Rc<Node>] {
        match self {
            Self::Nodes(nodes) => nodes,
            _ => &[],
        }
    }
}

pub(super) type Fields = BTreeMap<String, Value>;

#[derive(Clone, Default)]
pub(super) struct Node {
    pub kind: String,
    /// What `DEF` called it.
    pub name: String,
    pub line: usize,
    pub fields: Fields,
    /// The levels of nodes below this one.
    pub height: usize,
    /// Whether a [`Value::Is`] stands in it or below it.
    pub open: bool,
}

/// A parsed file.
pub(super) struct Document {
    /// A group of the top-level nodes.
    pub root: Rc<Node>,
    pub version1: bool,
    pub units: Units,
}

/// What X3D's `UNIT` statements say.
#[derive(Clone, Copy)]
pub(super) struct Units {
    pub metres: f64,
    pub radians: f64,
}

impl Default for Units {
    fn default() -> Self {
        Self {
            metres: 1.0,
            radians: 1.0,
        }
    }
}

impl Units {
    pub fn set(&mut self, category: &str, factor: Option<f64>) -> Result<(), &'static str> {
        let factor = factor.filter(|f| f.is_finite() && *f > 0.0);
        let factor = factor.ok_or("a unit needs a conversion factor above 0")?;
        match category {
            "length" => self.metres = factor,
            "angle" => self.radians = factor,
            _ => {}
        }
        Ok(())
    }
}

impl Node {
    pub fn new(kind: &str, line: usize) -> Self {
        Self {
            kind: kind.to_owned(),
            line,
            ..Self::default()
        }
    }

    pub fn set(&mut self, field: &str, value: Value) {
        self.fields.insert(field.to_owned(), value);
    }

    pub fn fault(&self, cause: impl Display) -> Fault {
        Fault::new(
            format_args!("line {}", self.line),
            format_args!("{}: {cause}", quoted(&self.kind)),
        )
    }

    pub fn nodes(&self, field: &str) -> &[Rc<Node>] {
        self.fields.get(field).map_or(&[], Value::nodes)
    }

    pub fn node(&self, field: &str) -> Option<&Rc<Node>> {
        self.nodes(field).first()
    }

    pub fn words(&self, field: &str) -> &[String] {
        match self.fields.get(field) {
            Some(Value::Words(words)) => words,
            _ => &[],
        }
    }

    pub fn word(&self, field: &str) -> &str {
        self.words(field).first().map_or("", |word| word.trim())
    }

    pub fn flag(&self, field: &str, default: bool) -> bool {
        match (self.word(field), self.numbers(field)) {
            ("", Ok(&[number])) => number != 0.0,
            ("", _) => default,
            (word, _) => word.eq_ignore_ascii_case("true"),
        }
    }

    /// A field's numbers, which are all finite; none if it is absent.
    pub fn numbers(&self, field: &str) -> Parsed<&[f64]> {
        let numbers = self.list(field)?;
        match numbers.iter().position(|x| x.is_nan()) {
            Some(place) => Err(self.bad_number(field, place)),
            None => Ok(numbers),
        }
    }

    pub fn bad_number(&self, field: &str, place: usize) -> Fault {
        self.fault(format_args!(
            "`{field}` takes finite numbers, and its value {} is none",
            place + 1
        ))
    }

    /// A field's numbers, with NaN for each bad one.
    pub fn list(&self, field: &str) -> Parsed<&[f64]> {
        match self.fields.get(field) {
            Some(Value::Numbers { values, .. }) => Ok(values),
            Some(Value::Words(words)) if !words.is_empty() => {
                let mut pieces = words[0]
                    .split([' ', '\t', '\r', '\n', ','])
                    .filter(|piece| !piece.is_empty());
                let odd = pieces.find(|piece| super::tokens::number(piece).is_none());
                Err(self.fault(format!(
                    "`{field}` takes finite numbers, not {}",
                    quoted(odd.unwrap_or(&words[0]))
                )))
            }
            _ => Ok(&[]),
        }
    }

    /// A field's numbers in groups of `N`.
    pub fn tuples<const N: usize>(&self, field: &str) -> Parsed<&[[f64; N]]> {
        self.numbers(field)?;
        self.tuple_list(field)
    }

    /// The same with NaN for each bad number.
    pub fn tuple_list<const N: usize>(&self, field: &str) -> Parsed<&[[f64; N]]> {
        let (tuples, rest) = self.list(field)?.as_chunks();
        // Commas between pairs, as in `0,0 1,0 1,1`, are an ordinary way to write them.
        if !rest.is_empty() || N > 2 && tuples.len() > 1 && self.has_decimal_commas(field) {
            return Err(self.miscount(field, format_args!("numbers in groups of {N}")));
        }
        Ok(tuples)
    }

    /// A field of exactly `N` numbers.
    pub fn array<const N: usize>(&self, field: &str, default: [f64; N]) -> Parsed<[f64; N]> {
        match self.numbers(field)? {
            [] => Ok(default),
            numbers => numbers
                .try_into()
                .map_err(|_| self.miscount(field, format_args!("{N} numbers"))),
        }
    }

    pub fn number(&self, field: &str, default: f64) -> Parsed<f64> {
        Ok(self.array(field, [default])?[0])
    }

    pub fn vec2(&self, field: &str, default: f64) -> Parsed<DVec2> {
        self.array(field, [default; 2]).map(DVec2::from)
    }

    pub fn vec3(&self, field: &str, default: f64) -> Parsed<DVec3> {
        self.array(field, [default; 3]).map(DVec3::from)
    }

    /// Checks a value of `field` as an index into `count` things.
    pub fn index(&self, field: &str, value: f64, count: usize) -> Parsed<u32> {
        if f64::from(value as u32) == value && (value as usize) < count {
            return Ok(value as u32);
        }
        Err(self.fault(format!(
            "`{field}` has the index {value}, but there are {count}, counted from 0"
        )))
    }

    fn has_decimal_commas(&self, field: &str) -> bool {
        matches!(
            self.fields.get(field),
            Some(Value::Numbers {
                decimal_commas: true,
                ..
            })
        )
    }

    fn miscount(&self, field: &str, wanted: impl Display) -> Fault {
        if self.has_decimal_commas(field) {
            return self.fault(format!("`{field}` seems to have decimal commas, but a comma parts numbers here; use decimal points"));
        }
        let count = self.list(field).map_or(0, <[f64]>::len);
        self.fault(format!("`{field}` takes {wanted}, but has {count}"))
    }
}
