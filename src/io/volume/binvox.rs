//! binvox: a text header, then pairs of a value and a run length, with y fastest, then z, then x.

use glam::DVec3;

use super::header::Header;
use super::input::Input;
use crate::io::source::{Parsed, Source};
use crate::voxel::Volume;

pub(super) fn read(mut input: Input<'_>, source: &mut Source) -> Parsed<Volume> {
    let mut header = Header::default();
    if !(header.next_line(&mut input)?).is_some_and(|line| line.starts_with("#binvox")) {
        return Err(header.fault("the file does not start with #binvox"));
    }
    loop {
        let Some(line) = header.next_line(&mut input)? else {
            return Err(header.fault("the header ends without `data`"));
        };
        let line = line.split('#').next().unwrap_or_default().trim();
        match line.split_once(char::is_whitespace) {
            _ if line.eq_ignore_ascii_case("data") => break,
            Some((name, value)) => header.insert(name, value),
            None => {}
        }
    }
    let sizes = header.need("dim")?.sizes(3)?;
    let dims = [sizes[0], sizes[2], sizes[1]];
    let numbers = |name, usual: &[f64]| {
        (header.get(name)).map_or(Ok(usual.to_vec()), |field| field.numbers(usual.len()))
    };
    // `scale` is the longest side of the box, and `translate` its least corner.
    let spacing = numbers("scale", &[1.0])?[0] / dims.into_iter().fold(1, u64::max) as f64;
    let origin = DVec3::from_slice(&numbers("translate", &[0.0; 3])?) + spacing / 2.0;
    let grid = super::grid(dims, DVec3::AXES.map(|axis| axis * spacing), origin)?;

    let (count, mut stored) = (grid.voxel_count(), Vec::new());
    while stored.len() < count {
        let mut pair = [0; 2];
        input.fill(
            &mut pair,
            format_args!("the runs, after {} of {count} voxels", stored.len()),
        )?;
        let end = stored.len() + usize::from(pair[1]);
        // Runs of no length could go on for ever.
        if end > count || input.position() > 4 * count as u64 + (16 << 20) {
            return Err(input.fault(format_args!("the runs do not add up to {count} voxels")));
        }
        stored.resize(end, pair[0]);
    }
    if !matches!(input.peek()?, b"" | b"\n" | b"\r\n") {
        source.warn("there is more data than the header describes; check its `dim`");
    }
    let [nx, ny, nz] = dims.map(|n| n as usize);
    let mut values = vec![0.0; count];
    for (i, &value) in stored.iter().enumerate().filter(|(_, value)| **value != 0) {
        let (x, z, y) = (i / (ny * nz), i / ny % nz, i % ny);
        values[(z * ny + y) * nx + x] = value.into();
    }
    let mut volume = Volume::new(grid, values)?;
    volume.set_iso(0.5)?;
    volume.set_labels(true);
    Ok(volume)
}
