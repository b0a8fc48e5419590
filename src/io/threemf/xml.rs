//! A walk over the elements of an XML part, which keeps none of them: a mesh has millions.

use std::borrow::Cow;
use std::cell::Cell;
use std::fmt::Display;

use quick_xml::events::attributes::Attribute;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::ErrorKind;
use crate::io::assembly::MAX_DEPTH;
use crate::io::source::{Fault, Parsed, quoted};
use crate::io::text::{self, LineCounter};

/// A start tag. Names are taken without their prefixes.
pub(super) struct Element<'a> {
    pub name: &'a str,
    /// The name of the element around it; empty at the top.
    pub parent: &'a str,
    attributes: Vec<Attribute<'a>>,
    place: &'a Place<'a>,
}

struct Place<'a> {
    part: &'a str,
    text: &'a str,
    offset: Cell<usize>,
    lines: LineCounter,
}

impl Place<'_> {
    fn fault(&self, cause: impl Display) -> Fault {
        let line = self.lines.line(self.text, self.offset.get());
        let cause = cause.to_string().replace(char::is_control, "?");
        Fault::new(format_args!("line {line} of {}", quoted(self.part)), cause)
    }
}

/// Calls `visit` for each element of the part. It says whether to go into that element.
pub(super) fn walk(
    part: &str,
    bytes: &[u8],
    mut visit: impl FnMut(&Element) -> Parsed<bool>,
) -> Parsed<()> {
    let text = &*text::decode(bytes);
    let place = &Place {
        part,
        text,
        offset: Cell::new(0),
        lines: LineCounter::default(),
    };
    let (mut reader, mut open) = (Reader::from_str(text), Vec::<(BytesStart, bool)>::new());
    loop {
        place.offset.set(reader.buffer_position() as usize);
        let (start, is_empty) = match reader.read_event().map_err(|error| place.fault(error))? {
            Event::Start(start) => (start, false),
            Event::Empty(start) => (start, true),
            Event::End(_) => {
                open.pop();
                continue;
            }
            Event::Eof => {
                let inside =
                    |last: &(BytesStart, _)| format!("it ends inside {}", quoted(name_of(&last.0)));
                return open
                    .last()
                    .map_or(Ok(()), |last| Err(place.fault(inside(last))));
            }
            _ => continue,
        };
        if open.len() >= MAX_DEPTH {
            let cause = format_args!("elements nest deeper than the limit of {MAX_DEPTH}");
            return Err(place.fault(cause).of_kind(ErrorKind::Limit));
        }
        let is_entered = open.last().is_none_or(|last| last.1)
            && visit(&Element {
                name: name_of(&start),
                parent: open.last().map_or("", |last| name_of(&last.0)),
                attributes: start.attributes().with_checks(false).flatten().collect(),
                place,
            })?;
        if !is_empty {
            open.push((start, is_entered));
        }
    }
}

fn name_of<'a>(start: &'a BytesStart) -> &'a str {
    str::from_utf8(start.local_name().into_inner()).unwrap_or_default()
}

impl Element<'_> {
    /// The names of its attributes.
    pub fn keys(&self) -> impl Iterator<Item = &str> {
        let keys = self
            .attributes
            .iter()
            .map(|a| a.key.local_name().into_inner());
        keys.filter_map(|key| str::from_utf8(key).ok())
    }

    fn find(&self, key: &str) -> Option<&Attribute<'_>> {
        let is_it = |a: &&Attribute| a.key.local_name().as_ref() == key.as_bytes();
        self.attributes.iter().find(is_it)
    }

    /// An attribute's value; empty if there is none.
    pub fn text(&self, key: &str) -> Cow<'_, str> {
        self.find(key).map_or(Cow::from(""), |attribute| {
            let value = attribute.normalized_value(XmlVersion::Implicit1_0);
            value.unwrap_or_else(|_| String::from_utf8_lossy(&attribute.value))
        })
    }

    pub fn fault(&self, cause: impl Display) -> Fault {
        self.place.fault(cause)
    }

    /// The fault that an attribute is not `what`.
    pub fn expected(&self, key: &str, what: &str) -> Fault {
        let (name, found) = (self.name, quoted(&self.text(key)));
        self.fault(format_args!(
            "`{key}` of `{name}` must be {what}, not {found}"
        ))
    }

    pub fn number(&self, key: &str) -> Parsed<f64> {
        let value = self
            .find(key)
            .and_then(|attribute| number(&attribute.value));
        value.ok_or_else(|| self.expected(key, "a finite number"))
    }

    pub fn index(&self, key: &str) -> Parsed<u32> {
        self.optional_index(key)?
            .ok_or_else(|| self.expected(key, "a whole number from 0"))
    }

    pub fn optional_index(&self, key: &str) -> Parsed<Option<u32>> {
        let Some(attribute) = self.find(key).filter(|a| !a.value.is_empty()) else {
            return Ok(None);
        };
        let index = number(&attribute.value).filter(|&x| f64::from(x as u32) == x);
        let index = index.ok_or_else(|| self.expected(key, "a whole number from 0"))?;
        Ok(Some(index as u32))
    }

    /// The finite numbers in an attribute.
    pub fn numbers(&self, key: &str) -> Parsed<Vec<f64>> {
        let text = self.text(key);
        let numbers = text
            .split_ascii_whitespace()
            .map(|word| number(word.as_bytes()));
        numbers
            .collect::<Option<_>>()
            .ok_or_else(|| self.expected(key, "finite numbers"))
    }
}

/// Only blanks part numbers here, so a comma can only be a decimal one.
fn number(word: &[u8]) -> Option<f64> {
    let word = word.trim_ascii();
    let with_comma = || str::from_utf8(word).ok()?.replace(',', ".").parse().ok();
    (fast_float2::parse(word).ok().or_else(with_comma)).filter(|value: &f64| value.is_finite())
}
