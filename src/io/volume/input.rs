//! A file as a stream, so that a reader unpacks and holds no more than the header has asked for.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use flate2::bufread::{GzDecoder, ZlibDecoder};

use crate::ErrorKind;
use crate::io::source::{Fault, MAX_UNPACKED_BYTES, Parsed};
use crate::io::text;

const GZIP: &[u8] = b"\x1f\x8b\x08";
const BUFFER_BYTES: usize = 1 << 16;

type Stream<'a> = Box<dyn BufRead + 'a>;

/// Content that can be opened more than once.
#[derive(Clone, Copy)]
pub(super) enum Origin<'a> {
    File(&'a Path),
    Memory(&'a [u8]),
}

impl<'a> Origin<'a> {
    /// The bytes as they are stored.
    pub fn open_raw(self) -> Parsed<Input<'a>> {
        match self {
            Self::Memory(bytes) => Ok(Input::new(bytes, Some(bytes.len() as u64))),
            Self::File(path) => {
                let file = File::open(path).map_err(|e| Fault::at_byte(0, e))?;
                let length = file.metadata().ok().map(|about| about.len());
                Ok(Input::new(BufReader::new(file), length))
            }
        }
    }

    /// The bytes or, if they are a gzip stream, what it holds.
    pub fn open(self) -> Parsed<Input<'a>> {
        let mut input = self.open_raw()?;
        if input.peek()?.starts_with(GZIP) {
            return input.unpacked();
        }
        Ok(input)
    }

    /// As much of the start as can be read and is needed to tell the format.
    pub fn head(self) -> Vec<u8> {
        let mut head = Vec::new();
        if let Ok(input) = self.open() {
            input.take(4096).read_to_end(&mut head).ok();
        }
        head
    }
}

pub(super) struct Input<'a> {
    stream: Stream<'a>,
    position: u64,
    /// Unknown for a compressed stream.
    length: Option<u64>,
}

impl<'a> Input<'a> {
    fn new(stream: impl BufRead + 'a, length: Option<u64>) -> Self {
        Self {
            stream: Box::new(stream),
            position: 0,
            length,
        }
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    /// The bytes that are left, if that is known.
    pub fn left(&self) -> Option<u64> {
        Some(self.length?.saturating_sub(self.position))
    }

    pub fn fault(&self, cause: impl Display) -> Fault {
        match self.length {
            Some(_) => Fault::new(format_args!("byte {}", self.position), cause),
            None => Fault::new(format_args!("unpacked byte {}", self.position), cause),
        }
    }

    /// Some of the next bytes; none only at the end.
    pub fn peek(&mut self) -> Parsed<&[u8]> {
        if let Err(error) = self.stream.fill_buf() {
            return Err(self.fault(error));
        }
        Ok(self.stream.fill_buf().unwrap_or_default())
    }

    pub fn consume(&mut self, bytes: usize) {
        self.stream.consume(bytes);
        self.position += bytes as u64;
    }

    /// Whether nothing follows. At the end of a compressed stream this tests its checksum.
    pub fn at_end(&mut self) -> Parsed<bool> {
        Ok(self.peek()?.is_empty())
    }

    /// Fills `buffer` with a part of the file that messages call `what`.
    pub fn fill(&mut self, buffer: &mut [u8], what: impl Display) -> Parsed<()> {
        let read = self.read_exact(buffer);
        read.map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => self.fault(format_args!("the file ends inside {what}")),
            _ => self.fault(error),
        })
    }

    pub fn skip(&mut self, bytes: u64) -> Parsed<()> {
        let end = self.position.saturating_add(bytes);
        if self.length.is_none() && end > MAX_UNPACKED_BYTES {
            return Err(self
                .fault("at most 1 GiB of a compressed stream is skipped")
                .of_kind(ErrorKind::Limit));
        }
        while self.position < end {
            match (self.peek()?.len() as u64).min(end - self.position) {
                0 => return Err(self.fault(format_args!("the file ends before byte {end}"))),
                step => self.consume(step as usize),
            }
        }
        Ok(())
    }

    /// All that is left, for formats that are not read as they come.
    pub fn rest(&mut self) -> Parsed<Vec<u8>> {
        let mut bytes = Vec::new();
        let too_long = self.left().is_some_and(|left| left > MAX_UNPACKED_BYTES);
        if !too_long {
            let read = self.take(MAX_UNPACKED_BYTES + 1).read_to_end(&mut bytes);
            read.map_err(|error| self.fault(error))?;
        }
        if too_long || bytes.len() as u64 > MAX_UNPACKED_BYTES {
            return Err(self
                .fault("text and .vox files are limited to 1 GiB")
                .of_kind(ErrorKind::Limit));
        }
        Ok(bytes)
    }

    /// What the gzip or zlib stream that starts here holds.
    pub fn unpacked(mut self) -> Parsed<Self> {
        let decoder: Box<dyn Read> = match self.peek()?.first() {
            Some(0x1f) => Box::new(Members(Some(GzDecoder::new(self.stream)))),
            Some(method) if method & 15 == 8 => Box::new(ZlibDecoder::new(self.stream)),
            Some(_) => return Err(self.fault("the data is not compressed, as the header says")),
            None => return Err(self.fault("the file ends before its data")),
        };
        let stream = BufReader::with_capacity(BUFFER_BYTES, decoder);
        Ok(Self::new(stream, None))
    }

    /// The same, as UTF-8 if it is text in UTF-16 or UTF-32.
    pub fn narrowed(mut self) -> Parsed<Self> {
        if let [0xfe | 0xff | 0, ..] | [_, 0, ..] = self.peek()? {
            let bytes = text::decode(&self.rest()?).into_owned().into_bytes();
            let length = bytes.len() as u64;
            return Ok(Self::new(Cursor::new(bytes), Some(length)));
        }
        Ok(self)
    }
}

impl Read for Input<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

/// Gzip streams laid end to end, as parallel compressors write them. Unlike flate2's own reader of
/// those, it lets padding follow the last.
struct Members<'a>(Option<GzDecoder<Stream<'a>>>);

impl Read for Members<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let more = member.get_mut().fill_buf()?.first() == GZIP.first();
            let rest = self.0.take().filter(|_| more).map(GzDecoder::into_inner);
            self.0 = rest.map(GzDecoder::new);
        }
        Ok(0)
    }
}
