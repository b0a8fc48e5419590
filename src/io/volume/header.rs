//! Headers made of lines of text, which binary data may follow.

use std::collections::HashMap;
use std::fmt::Display;

use super::input::Input;
use crate::ErrorKind;
use crate::io::source::{Fault, Parsed, quoted};
use crate::io::text;

/// Enough for a list of 2,048 files, or for any scanner's notes.
const MAX_BYTES: u64 = 16 << 20;

/// The named values of a header. Names are compared without case or spaces.
#[derive(Default)]
pub(super) struct Header {
    fields: HashMap<String, Field>,
    line: usize,
    /// Whether the first line ended in a lone CR, so that an LF after a CR is already data.
    lone_cr: bool,
}

pub(super) struct Field {
    name: String,
    pub value: String,
    line: usize,
}

fn key(name: &str) -> String {
    String::from_iter(name.split_whitespace()).to_lowercase()
}

impl Header {
    /// The next line, trimmed, unless the file has ended.
    pub fn next_line(&mut self, input: &mut Input<'_>) -> Parsed<Option<String>> {
        if input.at_end()? {
            return Ok(None);
        }
        self.line += 1;
        let mut bytes = Vec::new();
        loop {
            if input.position() > MAX_BYTES {
                return Err(self
                    .fault("the header is over the limit of 16 MiB")
                    .of_kind(ErrorKind::Limit));
            }
            let next = input.peek()?;
            let length = memchr::memchr2(b'\n', b'\r', next).unwrap_or(next.len());
            bytes.extend(&next[..length]);
            let end = next.get(length).copied();
            input.consume(length + usize::from(end.is_some()));
            if end == Some(b'\r') && !self.lone_cr {
                match input.peek()?.first() {
                    Some(b'\n') => input.consume(1),
                    _ => self.lone_cr = self.line == 1,
                }
            }
            if end.is_some() || length == 0 {
                let line = text::decode(&bytes);
                let blank = |c: char| c.is_whitespace() || c.is_control();
                return Ok(Some(line.trim_matches(blank).to_owned()));
            }
        }
    }

    /// Notes a field of the line that was read last.
    ///
    /// Tools repeat fields that nobody reads, so the last one counts.
    pub fn insert(&mut self, name: &str, value: &str) {
        let field = Field {
            name: name.trim().to_owned(),
            value: value.trim().to_owned(),
            line: self.line,
        };
        self.fields.insert(key(name), field);
    }

    pub fn get(&self, name: &str) -> Option<&Field> {
        self.fields.get(&key(name))
    }

    /// The first of these that is there.
    pub fn any(&self, names: &[&str]) -> Option<&Field> {
        names.iter().find_map(|name| self.get(name))
    }

    pub fn need(&self, name: &str) -> Parsed<&Field> {
        let missing = || self.fault(format_args!("the header ends without `{name}`"));
        self.get(name).ok_or_else(missing)
    }

    /// A fault on the line that was read last.
    pub fn fault(&self, cause: impl Display) -> Fault {
        Fault::new(format_args!("line {}", self.line.max(1)), cause)
    }
}

impl Field {
    pub fn fault(&self, cause: impl Display) -> Fault {
        let cause = format_args!("{}: {cause}", quoted(&self.name));
        Fault::new(format_args!("line {}", self.line), cause)
    }

    pub fn expected(&self, what: impl Display) -> Fault {
        self.fault(format_args!(
            "expected {what}, found {}",
            quoted(&self.value)
        ))
    }

    /// The value in lower case, with single spaces.
    pub fn keyword(&self) -> String {
        Vec::from_iter(self.value.split_whitespace())
            .join(" ")
            .to_lowercase()
    }

    /// Exactly `count` numbers, which may be NaN.
    pub fn numbers(&self, count: usize) -> Parsed<Vec<f64>> {
        let numbers: Option<Vec<_>> = self.value.split_whitespace().map(number).collect();
        let numbers = numbers.filter(|numbers| numbers.len() == count);
        numbers.ok_or_else(|| match count {
            1 => self.expected("a number"),
            _ => self.expected(format_args!("{count} numbers")),
        })
    }

    /// One whole number in `range`.
    pub fn whole(&self, range: std::ops::RangeInclusive<i64>) -> Parsed<i64> {
        let (least, most) = (*range.start(), *range.end());
        let value = number(&self.value).filter(|v| v.fract() == 0.0);
        let value = value.map(|v| v as i64).filter(|v| range.contains(v));
        value.ok_or_else(|| self.expected(format_args!("a whole number from {least} to {most}")))
    }

    /// Exactly `count` whole numbers from 1 up.
    pub fn sizes(&self, count: usize) -> Parsed<Vec<u64>> {
        let size = |v: f64| (v >= 1.0 && v.fract() == 0.0).then_some(v as u64);
        let sizes: Option<_> = self.numbers(count)?.into_iter().map(size).collect();
        sizes.ok_or_else(|| self.expected("whole numbers from 1 up"))
    }

    pub fn flag(&self) -> Parsed<bool> {
        match &*self.keyword() {
            "true" | "t" | "1" => Ok(true),
            "false" | "f" | "0" => Ok(false),
            _ => Err(self.expected("True or False")),
        }
    }
}

pub(super) fn number(word: &str) -> Option<f64> {
    let word = word.trim();
    let typeset = || word.replace('\u{2212}', "-").parse().ok();
    fast_float2::parse(word).ok().or_else(typeset)
}
