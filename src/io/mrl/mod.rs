//! `.mrl`, the native compact lattice. `docs/mrl.md` is its specification.
//!
//! ```
//! use marume::io::{MeshFile, mrl};
//!
//! let model = MeshFile::from(marume::lattice::shapes::torus(12, 8)?);
//! let mut options = mrl::MrlOptions::default();
//! options.lossless = true;
//! let bytes = mrl::encode(&model, &options)?;
//! assert_eq!(mrl::decode("torus.mrl".as_ref(), &bytes)?.lattice, model.lattice);
//! # Ok::<(), marume::Error>(())
//! ```

mod coder;
mod controls;
mod faces;
mod grid;
mod guess;
mod materials;
mod mirror;
mod nodes;
mod order;
mod paint;
mod predict;
mod rig;
mod unit;

use std::borrow::Cow;
use std::ops::RangeInclusive;
use std::path::Path;

use glam::DVec3;

use super::source::Fault;
use super::{DisplayMode, MeshFile};
use crate::deform::Rig;
use crate::lattice::{Lattice, Scheme};
use crate::mesh::{Mesh, VertexId};
use crate::{Error, ErrorKind, Result};
use coder::{Coded, Coder};
use faces::{Faces, Guide};
use grid::{Precision, Reals};
use guess::Layout;
use order::Order;
use predict::Channel;

pub(super) const MAGIC: &[u8; 4] = b"\x89MRL";
const VERSIONS: RangeInclusive<u8> = 1..=2;
/// The magic, the version and the checksum.
const HEADER_BYTES: usize = 9;

const SCHEMES: [Scheme; 2] = [Scheme::Lattice, Scheme::CatmullClark];
const DISPLAY_MODES: [Option<DisplayMode>; 6] = [
    None,
    Some(DisplayMode::Surface),
    Some(DisplayMode::Lattice),
    Some(DisplayMode::SurfaceMesh),
    Some(DisplayMode::SurfaceEdges),
    Some(DisplayMode::LatticeEdges),
];

/// How a model is encoded.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MrlOptions {
    /// Positions are rounded to a grid of `2^bits - 1` steps along the model's longest side.
    /// One of [`Self::BITS`]; 16 by default.
    pub bits: u32,
    /// Keeps every number bit for bit, the normals and the order. `bits` is then ignored.
    pub lossless: bool,
    /// Keeps the order of vertices, faces and corners, which otherwise is the coder's own.
    pub keep_order: bool,
}

// Its earlier name.
#[doc(hidden)]
pub use MrlOptions as Options;

impl MrlOptions {
    /// The values that [`Self::bits`] may have.
    pub const BITS: RangeInclusive<u32> = 4..=24;

    /// What [`encode`] would leave out of `model`, fit to show to a user.
    pub fn losses(&self, model: &MeshFile) -> Vec<String> {
        let normals = !self.lossless && model.lattice.mesh().normals().is_some();
        let loss = "normals are kept only in lossless mode; the surface has its own";
        Vec::from_iter(normals.then(|| loss.into()))
    }
}

impl Default for MrlOptions {
    fn default() -> Self {
        Self {
            bits: 16,
            lossless: false,
            keep_order: false,
        }
    }
}

/// Decodes the content of a file; `path` names it in messages.
///
/// # Errors
/// If it is damaged, of a later version or over a limit.
pub fn decode(path: &Path, bytes: &[u8]) -> Result<MeshFile> {
    let fail = |place, cause: &str| Fault::at_byte(place, cause).in_file(path);
    if !MAGIC.starts_with(&bytes[..bytes.len().min(4)]) {
        return Err(fail(0, "this is not an .mrl file"));
    }
    let Some((&[.., version, a, b, c, d], body)) = bytes.split_first_chunk::<HEADER_BYTES>() else {
        return Err(fail(bytes.len(), "the file ends inside its header"));
    };
    if !VERSIONS.contains(&version) {
        let (first, last) = VERSIONS.into_inner();
        let cause = format!(
            "the file is of version {version}, and this program reads versions {first} to {last}"
        );
        return Err(Fault::at_byte(4, cause)
            .of_kind(ErrorKind::UnknownVersion)
            .in_file(path));
    }
    if body.is_empty() || crc32fast::hash(body) != u32::from_le_bytes([a, b, c, d]) {
        return Err(fail(
            5,
            "the checksum is wrong: the file is damaged or cut short",
        ));
    }
    let (stream, image_files) = match version {
        1 => (body, &[][..]),
        _ => (body.split_first_chunk())
            .and_then(|(length, rest)| rest.split_at_checked(u32::from_le_bytes(*length) as usize))
            .ok_or_else(|| fail(HEADER_BYTES, "the stream is longer than the file"))?,
    };
    let (mut coder, image_files) = (Coder::new(Some(stream)), &mut image_files.into());
    let model = code_model(
        &mut coder,
        (version, image_files),
        None,
        &MrlOptions::default(),
    );
    model.map_err(|cause| fail(bytes.len().min(HEADER_BYTES + coder.place()), &cause))
}

/// Encodes a model. The same model and options always give the same bytes.
///
/// # Errors
/// If `bits` is out of range, the rig does not fit the lattice, or the model has over 2^28 items.
pub fn encode(model: &MeshFile, options: &MrlOptions) -> Result<Vec<u8>> {
    if !options.lossless && !MrlOptions::BITS.contains(&options.bits) {
        let (least, most) = MrlOptions::BITS.into_inner();
        let bits = options.bits;
        return Err(Error::Invalid(format!(
            "a position takes {least} to {most} bits, not {bits}"
        )));
    }
    model.rig.validate(model.lattice.mesh().positions().len())?;
    let (mut coder, version, mut image_files) =
        (Coder::new(None), version_for(model), Cow::default());
    code_model(
        &mut coder,
        (version, &mut image_files),
        Some(model),
        options,
    )
    .map_err(Error::Invalid)?;
    let mut body = coder.finish();
    if version > 1 {
        let too_long = |_| Error::Limit("the stream of an .mrl file has at most 4 GiB".into());
        let length = u32::try_from(body.len()).map_err(too_long)?;
        body = [&length.to_le_bytes()[..], &body, &image_files].concat();
    }
    let checksum = crc32fast::hash(&body).to_le_bytes();
    Ok([MAGIC, &[version][..], &checksum, &body].concat())
}

/// The lowest version that holds a model.
fn version_for(model: &MeshFile) -> u8 {
    let needs_version_2 = [
        // Each part of a model that version 1 has no place for.
        !materials::fit_version_1(model.lattice.mesh().materials()),
        model.unit.is_some(),
        model.nodes().is_some(),
    ];
    1 + u8::from(needs_version_2.contains(&true))
}

/// The coder, and what every section after the faces needs to know of them.
struct Stream<'a, 'b> {
    coder: &'a mut Coder<'b>,
    faces: &'a Faces,
    /// That of values at the vertices.
    layout: Layout<'a>,
    order: &'a Order,
    /// `None` when reading.
    guide: Option<&'a Guide>,
    /// `None` in lossless mode.
    bits: Option<u32>,
    version: u8,
    /// What follows the stream from version 2 on, and how much of it has been coded.
    image_files: &'a mut Cow<'b, [u8]>,
    image_bytes_used: usize,
}

impl Stream<'_, '_> {
    /// Codes a value for each coded vertex, and returns them in the model's order.
    fn at_vertices(
        &mut self,
        channel: Channel,
        given: &[Reals],
        precision: Precision,
    ) -> Coded<Vec<Reals>> {
        let values = grid::code(self.coder, channel, &self.layout, given, precision)?;
        Ok(self.order.by_vertex(&values))
    }

    /// A number that is on no grid, with no more digits than those that are.
    fn shortened(&self, value: f64) -> f64 {
        (self.bits).map_or(value, |bits| grid::shortened(value, bits.max(10)))
    }
}

/// Writes `given`, or reads if there is none. Either way the result is the model in the file.
fn code_model<'b>(
    coder: &mut Coder<'b>,
    (version, image_files): (u8, &mut Cow<'b, [u8]>),
    given: Option<&MeshFile>,
    options: &MrlOptions,
) -> Coded<MeshFile> {
    let lattice = given.map(|model| &model.lattice);
    let mesh = lattice.map(Lattice::mesh);
    let scheme = SCHEMES
        .iter()
        .position(|&s| Some(s) == lattice.map(Lattice::scheme));
    let scheme = SCHEMES[coder.index(scheme.unwrap_or(0), SCHEMES.len(), "the scheme")?];
    let display = DISPLAY_MODES
        .iter()
        .position(|&d| d == given.and_then(|m| m.display));
    let display = coder.index(
        display.unwrap_or(0),
        DISPLAY_MODES.len(),
        "the display mode",
    )?;

    let mut guide = mesh.map(|mesh| {
        let mut faces = Faces::new(mesh.positions().len());
        mesh.faces()
            .for_each(|face| faces.push(face.iter().map(|v| v.0)));
        Guide::new(faces)
    });
    let faces = &faces::code(coder, guide.as_mut())?;
    let guide = guide.as_ref();
    let order = &Order::code(
        coder,
        faces,
        guide.filter(|_| options.lossless || options.keep_order),
    )?;
    let bits = Some(options.bits).filter(|_| !options.lossless);
    let mut stream = Stream {
        layout: Layout::new(faces, &faces.vertices, faces.vertex_count),
        coder,
        faces,
        order,
        guide,
        bits,
        version,
        image_files,
        image_bytes_used: 0,
    };

    let size = mesh
        .and_then(Mesh::bounds)
        .map_or(0.0, |b| (b.max - b.min).max_element());
    let unless_exact =
        |precision: &dyn Fn(u32) -> Precision| bits.map_or(Precision::Exact, precision);
    let precision = unless_exact(&|bits| Precision::steps(f64::from((1 << bits) - 1), size));
    let positions = mesh.zip(guide).map_or_else(Vec::new, |(mesh, guide)| {
        let at = |&v: &u32| mesh.positions()[v as usize].extend(0.0).into();
        guide.given_vertices.iter().map(at).collect()
    });
    let positions = stream.at_vertices(Channel::Positions, &positions, precision)?;
    let uv_precision = unless_exact(&|bits| Precision::Scale(f64::from(1 << bits.clamp(10, 16))));
    let uvs = stream.attribute(Channel::Uvs, mesh.and_then(Mesh::uvs), uv_precision)?;
    let color_precision = unless_exact(&|_| Precision::Scale(255.0));
    let colors = stream.attribute(
        Channel::Colors,
        mesh.and_then(Mesh::colors),
        color_precision,
    )?;
    let normals = mesh.and_then(Mesh::normals).filter(|_| options.lossless);
    let normals = stream.attribute(Channel::Normals, normals, Precision::Exact)?;
    let (materials, of_faces) = stream.materials(mesh)?;

    let assemble = || -> Result<Mesh> {
        let mut starts = vec![0];
        for &face in &order.faces {
            starts.push(starts[starts.len() - 1] + faces.corners(face).len() as u32);
        }
        let vertex = |&corner: &u32| VertexId(order.vertices[faces.vertex(corner) as usize]);
        let positions = positions.iter().map(|p| DVec3::from_slice(p)).collect();
        let mut mesh = Mesh::from_arrays(
            positions,
            starts,
            order.corners.iter().map(vertex).collect(),
        )?;
        mesh.set_uvs(uvs)?;
        mesh.set_colors(colors)?;
        mesh.set_normals(normals)?;
        mesh.set_materials(materials, of_faces)?;
        Ok(mesh)
    };
    let mut model = MeshFile::from(Lattice::new(assemble().map_err(|e| e.to_string())?));
    model.lattice.set_scheme(scheme);
    model.display = DISPLAY_MODES[display];
    stream.controls(lattice, &mut model.lattice)?;
    model.rig = stream.rig(given.map_or(&Rig::default(), |model| &model.rig), precision)?;
    model.unit = stream.unit(given.and_then(|model| model.unit))?;
    model.rig.nodes = stream.nodes(given.and_then(MeshFile::nodes), &model.rig)?;
    Ok(model)
}
