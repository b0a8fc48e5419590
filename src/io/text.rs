//! Text as people's files hold it: any usual encoding, any line ending, numbers in words.

use std::borrow::Cow;
use std::cell::Cell;
use std::fmt::Display;
use std::ops::Range;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use glam::DVec3;

use super::damage::Damage;
use super::source::{Fault, Parsed, Source, quoted};

/// Decodes UTF-8, or UTF-16 or UTF-32 with or without a byte-order mark, or else Windows-1252.
///
/// The last keeps ASCII, and so all geometry, right in every legacy code page.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let utf32 = |unit: fn([u8; 4]) -> u32| {
        let characters = bytes.as_chunks().0.iter().map(|&b| char::from_u32(unit(b)));
        let characters = characters.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER));
        Cow::Owned(characters.skip_while(|&c| c == '\u{feff}').collect())
    };
    let encoding: &'static Encoding = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..0x80, 0, 0, 0, ..] => return utf32(u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..0x80, ..] => return utf32(u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..0x80, 0, ..] => UTF_16LE,
        [0xfe, 0xff, ..] | [0, 1..0x80, ..] => UTF_16BE,
        _ => {
            let mut bytes = bytes;
            while let Some(rest) = bytes.strip_prefix(b"\xef\xbb\xbf") {
                bytes = rest;
            }
            return match str::from_utf8(bytes) {
                Ok(text) => text.into(),
                Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
            };
        }
    };
    encoding.decode_with_bom_removal(bytes).0
}

/// What `name` says in other code pages, supposing that [`decode`] fell back on Windows-1252.
pub(super) fn other_spellings(name: &str) -> impl Iterator<Item = String> {
    use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS, UTF_8, WINDOWS_1250, WINDOWS_1251};
    let (bytes, _, unmappable) = WINDOWS_1252.encode(name);
    let pages = [
        UTF_8,
        SHIFT_JIS,
        GBK,
        WINDOWS_1251,
        WINDOWS_1250,
        EUC_KR,
        BIG5,
    ];
    let pages = pages
        .into_iter()
        .filter(move |_| !unmappable && !name.is_ascii());
    pages.map(move |page| page.decode_without_bom_handling(&bytes).0.into_owned())
}

/// A fault on the line of `text` that holds byte `offset`.
#[cold]
pub(super) fn fault_at(text: &str, offset: usize, cause: impl Display) -> Fault {
    let line = 1 + line_ends(text, 0..offset.min(text.len()));
    Fault::new(format_args!("line {line}"), cause)
}

/// Tells the line of each offset in a text, in one pass if they come in order.
#[derive(Clone, Default)]
pub(super) struct LineCounter {
    /// The last offset, and the lines that end before it.
    counted: Cell<(usize, usize)>,
}

impl LineCounter {
    pub fn line(&self, text: &str, offset: usize) -> usize {
        let ((last, before), offset) = (self.counted.get(), offset.min(text.len()));
        let ends = match offset < last {
            true => before - line_ends(text, offset..last),
            false => before + line_ends(text, last..offset),
        };
        self.counted.set((offset, ends));
        ends + 1
    }
}

/// How many lines end in these bytes of `text`, by LF, CR or both.
fn line_ends(text: &str, range: Range<usize>) -> usize {
    let bytes = &text.as_bytes()[range.start..];
    let ends = memchr::memchr2_iter(b'\n', b'\r', &bytes[..range.len()]);
    ends.filter(|&i| !bytes[i..].starts_with(b"\r\n")).count()
}

/// Reads formats made of lines of words, with `#` or `//` comments and `\` continuations.
#[derive(Clone)]
pub(super) struct Scanner<'a> {
    text: &'a str,
    at: usize,
    /// Where the first decimal comma stood, and whether a decimal point mattered anywhere.
    comma: Option<usize>,
    point: bool,
    takes_commas: bool,
    lines: LineCounter,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            at: 0,
            comma: None,
            point: false,
            takes_commas: true,
            lines: LineCounter::default(),
        }
    }

    pub fn offset(&self) -> usize {
        self.at
    }

    /// What has not been read yet.
    #[inline]
    pub fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    pub fn fault(&self, cause: impl Display) -> Fault {
        self.fault_at(self.at, cause)
    }

    pub fn fault_at(&self, offset: usize, cause: impl Display) -> Fault {
        Fault::new(
            format_args!("line {}", self.lines.line(self.text, offset)),
            cause,
        )
    }

    /// Steps to the next word, and says whether this line has one.
    #[inline]
    pub fn has_word(&mut self) -> bool {
        loop {
            self.at += match self.rest() {
                [] | [b'\n' | b'\r' | b'#', ..] | [b'/', b'/', ..] => return false,
                // Controls include the padding and the end-of-file mark of old systems.
                [..=b' ', ..] => 1,
                [b'\\', after @ ..] => match continuation(after) {
                    Some(length) => 1 + length,
                    None => return true,
                },
                // A no-break space, and the byte-order mark where files were joined.
                [0xc2, 0xa0, ..] => 2,
                [0xef, 0xbb, 0xbf, ..] => 3,
                _ => return true,
            };
        }
    }

    /// Skips the rest of this line.
    #[inline]
    pub fn end_line(&mut self) {
        let rest = self.rest();
        self.at += match rest {
            [b'\n', ..] => 1,
            _ => memchr::memchr2(b'\n', b'\r', rest).map_or(rest.len(), |end| end + 1),
        };
    }

    /// Steps to the next word on this line or a later one, and says whether there is any.
    #[inline]
    pub fn seek_word(&mut self) -> bool {
        while !self.has_word() {
            if self.rest().is_empty() {
                return false;
            }
            self.end_line();
        }
        true
    }

    /// The next word on this line; empty if there is none.
    #[inline]
    pub fn word(&mut self) -> &'a str {
        if !self.has_word() {
            return "";
        }
        let start = self.at;
        self.at += 1;
        while !ends_word(self.rest()) {
            self.at += 1;
        }
        &self.text[start..self.at]
    }

    /// The rest of this line, trimmed: a name, which may hold spaces and `#`.
    pub fn name(&mut self) -> &'a str {
        self.has_word();
        let (start, rest) = (self.at, self.rest());
        self.at += memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
        self.text[start..self.at].trim_matches(|c: char| c.is_whitespace() || c.is_control())
    }

    /// Steps over the words of this line, and of those that continue it.
    pub fn skip_words(&mut self) {
        while !self.word().is_empty() {}
    }

    /// Steps over `prefix`, which is ASCII, if it comes next.
    #[inline]
    pub fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix.as_bytes());
        self.at += if found { prefix.len() } else { 0 };
        found
    }

    /// The whole number that starts right here, if one does.
    #[inline]
    pub fn digits(&mut self) -> Option<i64> {
        let rest = self.rest();
        let sign = usize::from(matches!(rest.first(), Some(b'-' | b'+')));
        let (mut value, mut end) = (0, sign);
        // 18 digits cannot overflow.
        while let Some(digit @ b'0'..=b'9') = rest.get(end).filter(|_| end < 18) {
            value = 10 * value + i64::from(digit - b'0');
            end += 1;
        }
        if matches!(rest.get(end), Some(b'.' | b'e' | b'E')) {
            return self.whole_float();
        }
        (end > sign).then(|| {
            self.at += end;
            if rest[0] == b'-' { -value } else { value }
        })
    }

    /// A whole number that was printed as a float, if one starts right here.
    #[cold]
    fn whole_float(&mut self) -> Option<i64> {
        let (value, length) = fast_float2::parse_partial::<f64, _>(self.rest()).ok()?;
        (value.fract() == 0.0 && value.abs() < 1e18).then(|| {
            self.at += length;
            value as i64
        })
    }

    /// Fails, naming the word at `start` as no `what`, unless a word ends here.
    #[inline]
    pub fn end_word<T>(&mut self, value: Option<T>, start: usize, what: &str) -> Parsed<T> {
        match value {
            Some(value) if ends_word(self.rest()) => Ok(value),
            Some(value) if (self.eat(",") || self.eat(";")) && ends_word(self.rest()) => Ok(value),
            _ => Err(self.expected(start, what)),
        }
    }

    /// The fault that the word at `start` is not `what`.
    #[cold]
    pub fn expected(&mut self, start: usize, what: &str) -> Fault {
        self.at = start;
        let word = self.word();
        self.skip_microsoft_nan();
        let found = match word {
            "" if self.rest().is_empty() => "the end of the file".to_owned(),
            "" => "the end of the line".to_owned(),
            _ => quoted(self.text[start..self.at].trim_start()),
        };
        self.fault(format_args!("expected {what}, found {found}"))
    }

    /// The next word on this line as a count or an index from 0.
    #[inline]
    pub fn count(&mut self) -> Parsed<u32> {
        self.has_word();
        let start = self.at;
        let value = self.digits().and_then(|n| n.try_into().ok());
        self.end_word(value, start, "a whole number from 0 to 4294967295")
    }

    /// The next word on this line as a finite number.
    #[inline]
    pub fn number(&mut self) -> Parsed<f64> {
        let start = self.at;
        match self.any_number()? {
            value if value.is_finite() => Ok(value),
            _ => Err(self.expected(start, "a finite number")),
        }
    }

    /// The next three words on this line as a position, which is NaN if one is no finite number.
    #[inline]
    pub fn position(&mut self, damage: &mut Damage) -> DVec3 {
        let mut position = DVec3::NAN;
        for axis in 0..3 {
            position[axis] = damage.ok(self.number()).unwrap_or(f64::NAN);
        }
        position
    }

    /// The next word on this line as a value beside a position, or else NaN.
    #[inline]
    pub fn value(&mut self, damage: &mut Damage) -> f32 {
        damage
            .ok(self.any_number())
            .map_or(f32::NAN, |value| value as f32)
    }

    /// As [`Self::number`], for values such as normals that exporters often write as NaN.
    #[inline]
    pub fn any_number(&mut self) -> Parsed<f64> {
        self.has_word();
        match fast_float2::parse_partial::<f64, _>(self.rest()) {
            Ok((value, length)) if ends_number(&self.rest()[length..]) => {
                self.at += length;
                self.point |= value.is_finite() && value as i64 as f64 != value;
                Ok(value)
            }
            _ => self.unusual_number(),
        }
    }

    fn skip_microsoft_nan(&mut self) -> bool {
        let found = is_microsoft_nan(self.rest());
        self.at += (self.rest().iter())
            .take_while(|b| found && b.is_ascii_graphic())
            .count();
        found
    }

    #[cold]
    fn unusual_number(&mut self) -> Parsed<f64> {
        let (start, rest) = (self.at, self.rest());
        // In columns of fixed width, a minus sign takes the place of the blank.
        if let Ok((value, length)) = fast_float2::parse_partial::<f64, _>(rest)
            && rest[..length].contains(&b'.')
            && matches!(rest[length..], [b'-', b'0'..=b'9' | b'.', ..])
        {
            (self.at, self.point) = (start + length, true);
            return Ok(value);
        }
        let word = self.word();
        if self.skip_microsoft_nan() || word.ends_with("(ind)") {
            return Ok(f64::NAN);
        }
        // As C and Fortran programs print them, and as typography does.
        let plain = word.trim_end_matches([',', ';', 'f', 'F']);
        let plain = plain.replace('\u{2212}', "-").replace(['d', 'D'], "e");
        let (has_comma, value) = (plain.contains(','), plain.replace(',', ".").parse::<f64>());
        match value {
            Ok(value) if !has_comma => {
                self.point |= value.fract() != 0.0;
                Ok(value)
            }
            Ok(value) if self.takes_commas => {
                self.comma.get_or_insert(start);
                Ok(value)
            }
            Ok(_) => Err(self.fault(
                "a decimal comma in a file that also has decimal points; use points throughout",
            )),
            Err(_) if has_comma => Err(self.expected(
                start,
                "a number (a comma does not part or group numbers here)",
            )),
            Err(_) => Err(self.expected(start, "a number")),
        }
    }

    /// What `read` makes of the rest of the text. Decimal commas get a warning or, where there are
    /// decimal points too and they might be something else, count as bad numbers.
    pub fn read_rest<T>(
        mut self,
        source: &mut Source,
        mut read: impl FnMut(&mut Self, &mut Source) -> Parsed<T>,
    ) -> Parsed<T> {
        let mut first = self.clone();
        let outcome = read(&mut first, source);
        match first.comma {
            Some(_) if first.point => {
                drop(outcome);
                self.takes_commas = false;
                return read(&mut self, source);
            }
            Some(at) => {
                source.warn(self.fault_at(at, "commas in numbers were read as decimal commas"))
            }
            None => {}
        }
        outcome
    }
}

#[inline]
fn ends_word(rest: &[u8]) -> bool {
    match rest {
        [] | [..=b' ' | b'#', ..] | [0xc2, 0xa0, ..] => true,
        [b'\\', after @ ..] => continuation(after).is_some(),
        _ => false,
    }
}

#[inline]
fn ends_number(rest: &[u8]) -> bool {
    ends_word(rest) && !is_microsoft_nan(rest)
}

/// Microsoft's C library has written NaN as `-1.#IND00`, which is not -1 and a comment.
#[inline]
pub(super) fn is_microsoft_nan(rest: &[u8]) -> bool {
    matches!(
        rest,
        [b'#', b'I', b'N' | b'O', ..] | [b'#', b'Q' | b'S', b'N', b'A', ..]
    )
}

/// The length of the blanks and line ending that follow a backslash, if nothing else does.
fn continuation(after: &[u8]) -> Option<usize> {
    let blanks = after
        .iter()
        .take_while(|b| matches!(b, b' ' | b'\t'))
        .count();
    match after[blanks..] {
        [b'\r', b'\n', ..] => Some(blanks + 2),
        [b'\r' | b'\n', ..] => Some(blanks + 1),
        _ => None,
    }
}
