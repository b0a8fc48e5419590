//! The numbers after a PLY header, from text or from bytes.

use std::fmt::Display;

use super::header::Scalar;
use crate::io::source::{Fault, Parsed};
use crate::io::text::Scanner;

pub(super) trait Values {
    fn next(&mut self, scalar: Scalar) -> Parsed<f64>;
    /// Checks, where that can be seen, that a record has no more values than were read.
    fn end_record(&mut self) -> Parsed<()>;
    /// Whether the rest of the file is long enough for `count` records of these scalars.
    fn could_hold(&self, count: usize, scalars: impl Iterator<Item = Scalar>) -> bool;
    fn fault_here(&self, cause: impl Display) -> Fault;
}

impl Values for Scanner<'_> {
    #[inline]
    fn next(&mut self, _: Scalar) -> Parsed<f64> {
        self.seek_word();
        self.any_number()
    }

    #[inline]
    fn end_record(&mut self) -> Parsed<()> {
        if self.has_word() {
            return Err(self.fault("the values here do not match what the header declares"));
        }
        Ok(())
    }

    fn could_hold(&self, count: usize, scalars: impl Iterator<Item = Scalar>) -> bool {
        count.saturating_mul(2 * scalars.count()) <= self.rest().len()
    }

    fn fault_here(&self, cause: impl Display) -> Fault {
        self.fault(cause)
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
            Scalar::F32 => f32::from_le_bytes(self.take()?).into(),
            Scalar::F64 => f64::from_le_bytes(self.take()?),
        })
    }

    fn end_record(&mut self) -> Parsed<()> {
        Ok(())
    }

    fn could_hold(&self, count: usize, scalars: impl Iterator<Item = Scalar>) -> bool {
        count.saturating_mul(scalars.map(Scalar::size).sum()) <= self.rest.len()
    }

    fn fault_here(&self, cause: impl Display) -> Fault {
        Fault::at_byte(self.file_length - self.rest.len(), cause)
    }
}
