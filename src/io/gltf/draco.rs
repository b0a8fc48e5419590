//! `KHR_draco_mesh_compression`, which packs the triangles and attributes of a primitive.

use draco_core::{DataType, DecodeLimits, DecoderBuffer, Mesh, MeshDecoder, PointIndex};

use super::data::{Data, Number, unpacks_too_far};
use super::schema::{Draco, fault};
use super::{BYTE, FLOAT, INT, SHORT, UNSIGNED_BYTE, UNSIGNED_INT, UNSIGNED_SHORT};
use crate::io::source::{Fault, Parsed, Source, quoted};
use crate::panic::caught;

/// What a triangle is counted as against the limit: its indices, and the decoder's tables.
const BYTES_PER_TRIANGLE: usize = 36;

/// A primitive, unpacked.
pub(super) struct Unpacked<'a> {
    extension: &'a Draco,
    mesh: Mesh,
}

impl<'a> Unpacked<'a> {
    pub fn new(extension: &'a Draco, data: &Data, source: &Source) -> Parsed<Self> {
        let (bytes, left) = (
            data.view(extension.buffer_view, source)?,
            data.bytes_left.get(),
        );
        let limits = DecodeLimits::default()
            .with_max_faces((left / BYTES_PER_TRIANGLE) as u64)
            .with_max_points((left / size_of::<[f32; 3]>()) as u64)
            .with_max_decoded_bytes(left as u64);
        let mut unpacked = Self {
            extension,
            mesh: Mesh::new(),
        };
        let buffer = &mut DecoderBuffer::new(bytes).with_limits(limits);
        match caught(|| MeshDecoder::new().decode(buffer, &mut unpacked.mesh)) {
            Some(Ok(())) => {}
            Some(Err(error)) if error.kind() == draco_core::ErrorKind::LimitExceeded => {
                return Err(unpacks_too_far());
            }
            Some(Err(error)) => {
                return Err(unpacked.fault(&format!(
                    "is damaged or cut short: {}",
                    quoted(error.message())
                )));
            }
            None => return Err(unpacked.fault("is damaged")),
        }
        let mesh = &unpacked.mesh;
        let attributes = (0..mesh.num_attributes()).map(|id| mesh.attribute(id));
        let stride: usize = attributes
            .map(|attribute| attribute.byte_stride() as usize)
            .sum();
        data.unpack(
            mesh.num_faces() * BYTES_PER_TRIANGLE + mesh.num_points().saturating_mul(stride),
        )?;
        Ok(unpacked)
    }

    fn fault(&self, cause: &str) -> Fault {
        fault(
            "bufferViews",
            self.extension.buffer_view,
            format_args!("its Draco data {cause}"),
        )
    }

    /// The corners of its triangles.
    pub fn indices(&self, data: &Data) -> Parsed<Vec<[f64; 1]>> {
        let corners = self.mesh.faces().as_flattened();
        data.spend(corners.len())?;
        Ok(corners.iter().map(|point| [point.0.into()]).collect())
    }

    /// Whether an attribute is in the packed data, and not in its accessor.
    pub fn has(&self, name: &str) -> bool {
        self.extension.attributes.contains_key(name)
    }

    /// As [`Data::read`], for an attribute that it [has](Self::has).
    pub fn read<const N: usize>(
        &self,
        name: &str,
        normalized: bool,
        data: &Data,
    ) -> Parsed<Vec<[f64; N]>> {
        let id = u32::try_from(self.extension.attributes[name]).ok();
        let attribute = id.and_then(|id| self.mesh.attribute_by_unique_id(id));
        let attribute = attribute.ok_or_else(|| self.fault(&format!("has no {name}")))?;
        let code = match attribute.data_type() {
            DataType::Int8 => BYTE,
            DataType::Uint8 => UNSIGNED_BYTE,
            DataType::Int16 => SHORT,
            DataType::Uint16 => UNSIGNED_SHORT,
            DataType::Int32 => INT,
            DataType::Uint32 => UNSIGNED_INT,
            DataType::Float32 => FLOAT,
            _ => 0,
        };
        let width = usize::from(attribute.num_components());
        let unfit = || self.fault(&format!("has a {name} of the wrong type or length"));
        let number = Number::new(code).filter(|_| width == N || (width, N) == (3, 4));
        let (number, count) = (number.ok_or_else(unfit)?, self.mesh.num_points());
        data.spend(count.saturating_mul(width))?;
        let element = |point: usize| {
            let index = attribute.mapped_index(PointIndex(point as u32)).0 as usize;
            let bytes = attribute
                .buffer()
                .data()
                .get(index.checked_mul(attribute.byte_stride() as usize)?..)?;
            Some(number.element(bytes.get(..width * number.size)?, width, normalized))
        };
        (0..count)
            .map(|point| element(point).ok_or_else(unfit))
            .collect()
    }
}
