//! The numbers after a PLY header, from text or from bytes.

use std::fmt::Display;

use super::header::Scalar;
use crate::io::source::{Fault, Parsed};
use crate::io::text::Scanner;

pub(super) trait Values {
    /// Steps to the next record, and says whether the file has one.
    fn begin_record(&mut self) -> bool;
    fn next(&mut self, scalar: Scalar) -> Parsed<f64>;
    /// Steps past a record. If it was at `fault`, or has values left over, and reading can go on
    /// after it, the result is the fault to note.
    fn end_record(&mut self, fault: Option<Fault>) -> Parsed<Option<Fault>>;
    /// Whether the rest of the file is long enough for `count` records of these scalars.
    fn could_hold(&self, count: usize, scalars: impl Iterator<Item = Scalar>) -> bool;
    fn fault_here(&self, cause: impl Display) -> Fault;
    /// Whether more than padding follows.
    fn has_surplus(&mut self) -> bool;
}

pub(super) struct Words<'a, 'b> {
    pub scanner: &'a mut Scanner<'b>,
    /// Whether each record is a line, which shows where to go on after a slip. Otherwise line
    /// endings mean nothing, and no slip is forgiven.
    pub by_lines: bool,
}

impl Values for Words<'_, '_> {
    #[inline]
    fn begin_record(&mut self) -> bool {
        while self.scanner.seek_word() {
            if !self.scanner.eat("comment") && !self.scanner.eat("obj_info") {
                return true;
            }
            self.scanner.end_line();
        }
        false
    }

    #[inline]
    fn next(&mut self, _: Scalar) -> Parsed<f64> {
        if !self.by_lines {
            self.begin_record();
        }
        self.scanner.any_number()
    }

    #[inline]
    fn end_record(&mut self, fault: Option<Fault>) -> Parsed<Option<Fault>> {
        if !self.by_lines {
            return fault.map_or(Ok(None), Err);
        }
        let is_long = fault.is_none() && self.scanner.has_word();
        let cause = "the values here do not match what the header declares";
        let fault = fault.or_else(|| is_long.then(|| self.scanner.fault(cause)));
        self.scanner.skip_words();
        Ok(fault)
    }

    fn could_hold(&self, count: usize, _: impl Iterator<Item = Scalar>) -> bool {
        // As if each had only a position.
        count.saturating_mul(6) <= self.scanner.rest().len()
    }

    fn fault_here(&self, cause: impl Display) -> Fault {
        self.scanner.fault(cause)
    }

    fn has_surplus(&mut self) -> bool {
        self.begin_record()
    }
}

pub(super) struct Bytes<'a, const BIG_ENDIAN: bool> {
    pub rest: &'a [u8],
    pub file_length: usize,
}

impl<const BIG_ENDIAN: bool> Bytes<'_, BIG_ENDIAN> {
    /// The next `N` bytes, least significant first.
    #[inline(always)]
    fn take<const N: usize>(&mut self) -> Parsed<[u8; N]> {
        let Some((&(mut bytes), rest)) = self.rest.split_first_chunk() else {
            return Err(self.fault_here("the file ends before all that its header declares"));
        };
        self.rest = rest;
        if BIG_ENDIAN {
            bytes.reverse();
        }
        Ok(bytes)
    }
}

impl<const BIG_ENDIAN: bool> Values for Bytes<'_, BIG_ENDIAN> {
    #[inline(always)]
    fn next(&mut self, scalar: Scalar) -> Parsed<f64> {
        Ok(match scalar {
            Scalar::I8 => i8::from_le_bytes(self.take()?).into(),
            Scalar::U8 => u8::from_le_bytes(self.take()?).into(),
            Scalar::I16 => i16::from_le_bytes(self.take()?).into(),
            Scalar::U16 => u16::from_le_bytes(self.take()?).into(),
            Scalar::I32 => i32::from_le_bytes(self.take()?).into(),
            Scalar::U32 => u32::from_le_bytes(self.take()?).into(),
            Scalar::I64 => i64::from_le_bytes(self.take()?) as f64,
            Scalar::F16 => half(u16::from_le_bytes(self.take()?)),
            Scalar::F32 => f32::from_le_bytes(self.take()?).into(),
            Scalar::F64 => f64::from_le_bytes(self.take()?),
        })
    }

    #[inline]
    fn begin_record(&mut self) -> bool {
        !self.rest.is_empty()
    }

    #[inline]
    fn end_record(&mut self, fault: Option<Fault>) -> Parsed<Option<Fault>> {
        fault.map_or(Ok(None), Err)
    }

    fn has_surplus(&mut self) -> bool {
        self.rest.iter().any(|byte| !b"\0\n\r \x1a".contains(byte))
    }

    fn could_hold(&self, count: usize, scalars: impl Iterator<Item = Scalar>) -> bool {
        count.saturating_mul(scalars.map(Scalar::size).sum()) <= self.rest.len()
    }

    fn fault_here(&self, cause: impl Display) -> Fault {
        Fault::at_byte(self.file_length - self.rest.len(), cause)
    }
}

/// The value of a 16-bit float, or NaN if it is not finite.
fn half(bits: u16) -> f64 {
    let (exponent, fraction) = (i32::from(bits >> 10 & 31), f64::from(bits & 1023));
    let size = match exponent {
        0 => fraction * 2_f64.powi(-24),
        31 => f64::NAN,
        _ => (1024.0 + fraction) * 2_f64.powi(exponent - 25),
    };
    if bits >> 15 == 1 { -size } else { size }
}
