//! The chunks of a `.vox` file. Each is a name, the size of its content and that of its children.

use std::collections::{HashMap, HashSet};
use std::fmt::Display;

use glam::{DAffine3, DMat3, DVec3};

use crate::io::source::{Fault, Parsed, Source};

pub(super) struct Model<'a> {
    pub size: DVec3,
    /// x, y, z and a place in the palette.
    pub voxels: &'a [[u8; 4]],
}

pub(super) enum Node {
    Transform {
        child: i32,
        local: DAffine3,
        layer: i32,
        hidden: bool,
    },
    Group(Vec<i32>),
    /// The index of a model.
    Shape(i32),
}

pub(super) struct Content<'a> {
    pub models: Vec<Model<'a>>,
    pub nodes: HashMap<i32, Node>,
    pub hidden_layers: HashSet<i32>,
    pub palette: [[u8; 4]; 256],
}

type Dictionary<'a> = HashMap<&'a [u8], &'a [u8]>;

/// The bytes of the file up to the end of a chunk.
struct Cursor<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl<'a> Cursor<'a> {
    fn fault(&self, cause: impl Display) -> Fault {
        Fault::at_byte(self.at, cause)
    }

    fn take(&mut self, count: usize) -> Parsed<&'a [u8]> {
        let taken = self.bytes[self.at..].get(..count);
        let taken = taken.ok_or_else(|| {
            self.fault(format_args!(
                "the file or chunk ends within the next {count} bytes"
            ))
        })?;
        self.at += count;
        Ok(taken)
    }

    fn int(&mut self) -> Parsed<i32> {
        Ok(i32::from_le_bytes(self.take(4)?.as_chunks().0[0]))
    }

    fn count(&mut self) -> Parsed<usize> {
        Ok(self.int()? as u32 as usize)
    }

    /// The next `count` bytes, to be read on their own.
    fn part(&mut self, count: usize) -> Parsed<Self> {
        let at = self.at;
        self.take(count)?;
        Ok(Self {
            bytes: &self.bytes[..self.at],
            at,
        })
    }

    fn dictionary(&mut self) -> Parsed<Dictionary<'a>> {
        let pairs = self.count()?;
        let mut string = || self.count().and_then(|length| self.take(length));
        (0..pairs).map(|_| Ok((string()?, string()?))).collect()
    }

    /// A node's or layer's number, and whether it is hidden.
    fn identity(&mut self) -> Parsed<(i32, bool)> {
        Ok((
            self.int()?,
            self.dictionary()?
                .get(&b"_hidden"[..])
                .is_some_and(|v| v == b"1"),
        ))
    }

    /// The turn and shift of a transform's frame.
    fn frame(&mut self) -> Parsed<DAffine3> {
        let frame = self.dictionary()?;
        let numbers = |key: &[u8], usual: &[u8]| -> Option<Vec<i32>> {
            let text = str::from_utf8(frame.get(key).copied().unwrap_or(usual)).ok()?;
            text.split_whitespace()
                .map(|word| word.parse().ok())
                .collect()
        };
        let (turn, shift) = (numbers(b"_r", b"4"), numbers(b"_t", b"0 0 0"));
        let (Some(&[bits]), Some(&[x, y, z])) = (turn.as_deref(), shift.as_deref()) else {
            return Err(self.fault("`_r` must be one whole number and `_t` three"));
        };
        // Two bits each give the column that is set in the first two rows, then come three signs.
        let (first, second) = (bits & 3, bits >> 2 & 3);
        if first == second || first.max(second) > 2 {
            return Err(self.fault(format_args!("`_r` {bits} is not a rotation")));
        }
        let columns = [first, second, 3 - first - second];
        let [a, b, c] = [0, 1, 2].map(|row| {
            DVec3::AXES[columns[row] as usize] * f64::from(1 - 2 * (bits >> (4 + row) & 1))
        });
        let shift = DVec3::new(x.into(), y.into(), z.into());
        Ok(DAffine3::from_mat3_translation(
            DMat3::from_cols(a, b, c).transpose(),
            shift,
        ))
    }
}

pub(super) fn read<'a>(bytes: &'a [u8], source: &mut Source) -> Parsed<Content<'a>> {
    let mut file = Cursor { bytes, at: 0 };
    if !matches!(
        file.take(12)?.as_chunks::<4>().0,
        [[b'V', b'O', b'X', b' '], _, [b'M', b'A', b'I', b'N']]
    ) {
        return Err(Fault::at_byte(
            0,
            "this is not a MagicaVoxel file, which starts with `VOX `",
        ));
    }
    let (own, children) = (file.count()?, file.count()?);
    file.take(own)?;
    let mut main = file.part(children)?;
    let mut content = Content {
        models: Vec::new(),
        nodes: HashMap::new(),
        hidden_layers: HashSet::new(),
        palette: default_palette(),
    };
    let (mut size, mut animated) = (None, false);
    while main.at < main.bytes.len() {
        let (name, own, children) = (main.take(4)?, main.count()?, main.count()?);
        let mut chunk = main.part(own)?;
        main.take(children)?;
        match name {
            b"SIZE" => {
                let sides = glam::IVec3::new(chunk.int()?, chunk.int()?, chunk.int()?);
                if sides.min_element() < 1 {
                    return Err(chunk.fault(format_args!("a model cannot be of size {sides}")));
                }
                size = Some(sides.as_dvec3());
            }
            b"XYZI" => {
                let size = size
                    .take()
                    .ok_or_else(|| chunk.fault("voxels come without a size"))?;
                let count = chunk.count()?;
                let voxels = chunk.take(count.saturating_mul(4))?.as_chunks().0;
                content.models.push(Model { size, voxels });
            }
            // The file's first colour is that of index 1.
            b"RGBA" => content.palette[1..].copy_from_slice(chunk.take(4 * 255)?.as_chunks().0),
            b"nTRN" => {
                let (id, hidden) = chunk.identity()?;
                let (child, _, layer, frames) =
                    (chunk.int()?, chunk.int()?, chunk.int()?, chunk.int()?);
                animated |= frames > 1;
                let local = if frames > 0 {
                    chunk.frame()?
                } else {
                    DAffine3::IDENTITY
                };
                content.nodes.insert(
                    id,
                    Node::Transform {
                        child,
                        local,
                        layer,
                        hidden,
                    },
                );
            }
            b"nGRP" => {
                let (id, _) = chunk.identity()?;
                let children: Parsed<_> = (0..chunk.count()?).map(|_| chunk.int()).collect();
                content.nodes.insert(id, Node::Group(children?));
            }
            b"nSHP" => {
                let (id, _) = chunk.identity()?;
                animated |= chunk.int()? > 1;
                content.nodes.insert(id, Node::Shape(chunk.int()?));
            }
            b"LAYR" => {
                let (id, hidden) = chunk.identity()?;
                content.hidden_layers.extend(hidden.then_some(id));
            }
            // Materials, cameras and the editor's settings.
            _ => {}
        }
    }
    if animated {
        source.warn("the scene is animated; its first frame was read");
    }
    Ok(content)
}

/// The palette of a file that has none: the web's colour cube from white down, without black, then
/// the ten other levels of red, of green, of blue and of grey.
fn default_palette() -> [[u8; 4]; 256] {
    let cube = (0..215).map(|i: u8| [i / 36, i / 6 % 6, i % 6].map(|level| 255 - 51 * level));
    let levels = (1..15).rev().filter(|level| level % 3 != 0);
    let ramps = [[17, 0, 0], [0, 17, 0], [0, 0, 17], [17; 3]].into_iter();
    let ramps =
        ramps.flat_map(|step: [u8; 3]| levels.clone().map(move |level| step.map(|s| s * level)));
    let mut palette = [[0; 4]; 256];
    for (entry, [r, g, b]) in palette[1..].iter_mut().zip(cube.chain(ramps)) {
        *entry = [r, g, b, 255];
    }
    palette
}
