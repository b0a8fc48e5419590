//! The words, strings and numbers of the classic encoding, which XML attributes hold too.

use std::fmt::Display;

use super::node::Value;
use crate::io::source::{Fault, Parsed, quoted};
use crate::io::text::{LineCounter, fault_at, is_microsoft_nan};

/// A finite number, decimal or hexadecimal.
pub(super) fn number(word: &str) -> Option<f64> {
    let hexadecimal = || {
        let digits = word
            .strip_prefix("0x")
            .or_else(|| word.strip_prefix("0X"))?;
        u32::from_str_radix(digits, 16).ok().map(f64::from)
    };
    fast_float2::parse(word)
        .ok()
        .filter(|value: &f64| value.is_finite())
        .or_else(hexadecimal)
}

#[derive(Clone)]
pub(super) struct Tokens<'a> {
    text: &'a str,
    at: usize,
    lines: LineCounter,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            at: 0,
            lines: LineCounter::default(),
        }
    }

    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    pub fn line(&mut self) -> usize {
        self.lines.line(self.text, self.at)
    }

    pub fn fault(&self, cause: impl Display) -> Fault {
        fault_at(self.text, self.at, cause)
    }

    /// The fault that `what` does not come next.
    pub fn expected(&mut self, what: &str) -> Fault {
        let found = match (self.peek(), self.clone().word()) {
            (None, _) => "the end of the file".to_owned(),
            (Some(sign), "") => quoted(&char::from(sign).to_string()),
            (_, word) => quoted(word),
        };
        self.fault(format_args!("expected {what}, found {found}"))
    }

    /// The first byte of the next token, past blanks, commas and comments.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            let rest = self.rest();
            self.at += match rest {
                [] => return None,
                [..=b' ' | b',', ..] => 1,
                [0xc2, 0xa0, ..] => 2,
                [b'#', ..] => memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len()),
                [first, ..] => return Some(*first),
            };
        }
    }

    pub fn eat(&mut self, sign: u8) -> bool {
        let found = self.peek() == Some(sign);
        self.at += usize::from(found);
        found
    }

    pub fn expect(&mut self, sign: u8) -> Parsed<()> {
        if self.eat(sign) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{}`", char::from(sign))))
        }
    }

    /// The next word; empty before a bracket, a string or the end.
    #[inline]
    pub fn word(&mut self) -> &'a str {
        self.peek();
        let start = self.at;
        while !matches!(
            self.rest(),
            [] | [..=b' ' | b',' | b'#' | b'"' | b'[' | b']' | b'{' | b'}', ..] | [0xc2, 0xa0, ..]
        ) {
            self.at += 1;
        }
        if self.text[start..self.at].ends_with("1.") && is_microsoft_nan(self.rest()) {
            self.at += (self.rest().iter())
                .take_while(|&&b| b == b'#' || b.is_ascii_alphanumeric())
                .count();
        }
        &self.text[start..self.at]
    }

    /// The next word, which must be there.
    pub fn name(&mut self) -> Parsed<&'a str> {
        match self.word() {
            "" => Err(self.expected("a name")),
            word => Ok(word),
        }
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        let found = self.clone().word() == word;
        if found {
            self.word();
        }
        found
    }

    /// Whether a number comes next, or something that is meant for one. A file's name is not.
    pub fn at_number(&mut self) -> bool {
        self.peek();
        match self.rest() {
            [b'0'..=b'9' | b'-' | b'+', ..] | [b'.', b'0'..=b'9', ..] => true,
            [b'n' | b'N' | b'i' | b'I', ..] => self.clone().word().parse::<f64>().is_ok(),
            _ => false,
        }
    }

    /// All the numbers that come next or, `in_list`, all the words. What is no finite number is NaN.
    pub fn numbers(&mut self, in_list: bool) -> Value {
        let (start, mut values) = (self.at, Vec::new());
        while in_list || self.at_number() {
            match self.word() {
                "" => break,
                word => values.push(number(word).unwrap_or(f64::NAN)),
            }
        }
        let decimal_commas = has_decimal_commas(&self.text[start..self.at]);
        Value::Numbers {
            values: values.into(),
            decimal_commas,
        }
    }

    /// The string in quotes that comes next.
    pub fn string(&mut self) -> Parsed<String> {
        self.expect(b'"')?;
        let (mut string, mut characters) = (String::new(), self.text[self.at..].chars());
        loop {
            match characters.next() {
                None => return Err(self.fault("the string that starts here never ends")),
                Some('"') => break,
                // Only these two are escapes; other backslashes come from Windows paths.
                Some('\\') if characters.as_str().starts_with(['"', '\\']) => {
                    string.extend(characters.next())
                }
                Some(character) => string.push(character),
            }
        }
        self.at = self.text.len() - characters.as_str().len();
        Ok(string)
    }
}

/// Whether numbers have no decimal point, and a comma inside a word that does not part triples.
fn has_decimal_commas(numbers: &str) -> bool {
    let lines = numbers
        .split(['\n', '\r'])
        .map(|line| line.split('#').next().unwrap_or(line));
    let (mut count, mut suspect) = (0, false);
    for word in lines.flat_map(str::split_ascii_whitespace) {
        if word.contains('.') {
            return false;
        }
        let pieces = word.split(',').filter(|piece| !piece.is_empty()).count();
        suspect |= pieces == 2 && (count + 1) % 3 != 0;
        count += pieces;
    }
    suspect
}
