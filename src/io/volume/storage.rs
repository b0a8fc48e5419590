//! Where a header says that the samples are: after it, or in one or many files beside it.

use super::header::{Field, Header};
use super::input::{Input, Origin};
use super::samples::{self, Collector, Layout};
use crate::io::source::{Fault, Parsed, Source, quoted};
use crate::voxel::{Grid, Volume};

/// The most data files of one volume.
const MAX_FILES: i64 = 1 << 20;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Encoding {
    Raw,
    /// By gzip or zlib.
    Compressed,
    Text,
}

pub(super) struct Storage {
    pub encoding: Encoding,
    /// The files that each hold an equal share, in order; none if the samples follow the header.
    pub files: Vec<String>,
    /// Skipped at the start of each file, in this order.
    pub lines: u64,
    pub packed_bytes: u64,
    /// After unpacking. -1 means that the samples are the last thing in the file.
    pub bytes: i64,
}

impl Storage {
    pub fn new(encoding: Encoding) -> Self {
        Self {
            encoding,
            files: Vec::new(),
            lines: 0,
            packed_bytes: 0,
            bytes: 0,
        }
    }

    /// Reads the volume. `attached` stands just after the header.
    pub fn read(
        &self,
        attached: Input<'_>,
        grid: Grid,
        layout: Layout,
        source: &mut Source,
    ) -> Parsed<Volume> {
        let mut collector = Collector::new(layout, grid.voxel_count())?;
        let (stored, files) = (collector.stored(), self.files.len() as u64);
        if files == 0 {
            self.read_share(attached, stored, &mut collector, source)?;
        } else if !stored.is_multiple_of(files) {
            let cause = format_args!("{files} data files cannot share {stored} samples equally");
            return Err(Fault::new("the header", cause));
        }
        for name in &self.files {
            if collector.missing() == 0 {
                break;
            }
            let place = format!("data file {}", quoted(name));
            let path = source.find(name).map_err(|e| Fault::new(&place, e))?;
            let input = Origin::File(&path).open_raw();
            let read =
                input.and_then(|i| self.read_share(i, stored / files, &mut collector, source));
            read.map_err(|fault| Fault::new(place, fault))?;
        }
        let values = collector.into_values(source);
        samples::volume(grid, values, source)
    }

    fn read_share(
        &self,
        mut input: Input<'_>,
        share: u64,
        collector: &mut Collector,
        source: &mut Source,
    ) -> Parsed<()> {
        let mut lines = Header::default();
        for _ in 0..self.lines {
            if lines.next_line(&mut input)?.is_none() {
                return Err(input.fault("the file ends in the lines to be skipped"));
            }
        }
        input.skip(self.packed_bytes)?;
        if self.encoding == Encoding::Compressed {
            input = input.unpacked()?;
        }
        let size = share.saturating_mul(collector.layout.sample.bytes() as u64);
        let skipped = match (u64::try_from(self.bytes), input.left()) {
            (Ok(bytes), _) => bytes,
            (_, Some(left)) if self.encoding == Encoding::Raw => left.saturating_sub(size),
            _ => return Err(input.fault("only raw data can be found from the end of the file")),
        };
        input.skip(skipped)?;
        let count = share.min(collector.missing());
        if self.encoding == Encoding::Text {
            if collector.read_text(&mut input, count)? && count == share {
                let cause =
                    "more numbers follow than the sizes call for (a comma parts numbers here)";
                return Err(Fault::new(format_args!("value {}", count + 1), cause));
            }
            return Ok(());
        }
        collector.read_binary(&mut input, count)?;
        // A line ending that an editor added is no sign of a wrong header.
        if count == share && !matches!(input.peek()?, b"" | b"\n" | b"\r\n") {
            source.warn("there is more data than the header describes; check its sizes and type");
        }
        Ok(())
    }
}

/// Whether a data file field says that the names follow, one a line.
pub(super) fn is_list(value: &str) -> bool {
    value.split_whitespace().next() == Some("LIST")
}

/// The lines that are left.
pub(super) fn listed(header: &mut Header, input: &mut Input<'_>) -> Parsed<Vec<String>> {
    let mut names = Vec::new();
    while let Some(line) = header.next_line(input)? {
        if names.len() as i64 == MAX_FILES {
            return Err(header.fault(format_args!("there are over {MAX_FILES} data files")));
        }
        names.extend((!line.is_empty()).then_some(line));
    }
    if names.is_empty() {
        return Err(header.fault("the list of data files is empty"));
    }
    Ok(names)
}

/// The one file that a field names, or the many of a pattern such as `slice%03d.raw 1 90 1`.
pub(super) fn named(field: &Field) -> Parsed<Vec<String>> {
    let mut words = field.value.split_whitespace();
    let pattern = words.next().and_then(|word| {
        let (before, rest) = word.split_once('%')?;
        let (width, after) = rest.split_once(['d', 'i', 'u'])?;
        let width = format!("0{}", width.trim_start_matches('.')).parse::<u8>();
        Some((before, usize::from(width.ok()?), after))
    });
    let numbers: Vec<i64> = words
        .map_while(|w| w.parse::<i32>().ok().map(i64::from))
        .collect();
    let (Some((before, width, after)), [first, last, rest @ ..]) = (pattern, &numbers[..]) else {
        return Ok(vec![field.value.trim_matches('"').to_owned()]);
    };
    let step = rest.first().copied().unwrap_or(1);
    let steps = (last - first).checked_div(step);
    let steps = steps.filter(|steps| (0..MAX_FILES).contains(steps) && field.value.len() < 256);
    let steps =
        steps.ok_or_else(|| field.expected("a pattern, a first and a last number and a step"))?;
    let name = |i| format!("{before}{:0width$}{after}", first + i * step);
    Ok((0..=steps).map(name).collect())
}
