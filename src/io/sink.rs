//! What every writer shares: buffered output, numbers as text, and the files written beside it.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use glam::{DVec3, Vec4};

use super::{image, write_atomically};
use crate::mesh::{Attribute, FaceId, Material, Mesh, Texture};

/// The comment that tells the readers that vertices in one place are meant to be apart.
pub(super) const SIGNATURE: &str = "Written by Marume";

/// Follows Marume's name in a format that means metres, unless the model's unit was not known.
pub(super) const IN_METRES: &str = ", in metres";

/// The file being written. A failure is held back until [`Self::finish`], so calls can chain.
pub(super) struct Sink<'a> {
    out: &'a mut dyn Write,
    path: &'a Path,
    buffer: Vec<u8>,
    outcome: io::Result<()>,
    /// The name and content of each file to write beside this one.
    companions: Vec<(String, Vec<u8>)>,
    textures: Vec<(Arc<Texture>, String)>,
    pub warnings: Vec<String>,
    /// [`IN_METRES`] or nothing.
    pub unit_mark: &'static str,
}

impl<'a> Sink<'a> {
    pub fn new(out: &'a mut dyn Write, path: &'a Path) -> Self {
        Self {
            out,
            path,
            buffer: Vec::new(),
            outcome: Ok(()),
            companions: Vec::new(),
            textures: Vec::new(),
            warnings: Vec::new(),
            unit_mark: "",
        }
    }

    #[inline]
    pub fn put(&mut self, bytes: impl AsRef<[u8]>) -> &mut Self {
        self.buffer.extend_from_slice(bytes.as_ref());
        if self.buffer.len() >= 1 << 16 {
            self.flush();
        }
        self
    }

    /// The values as little-endian bytes.
    #[inline]
    pub fn floats<const N: usize>(&mut self, values: [f32; N]) -> &mut Self {
        self.put(values.map(f32::to_le_bytes).as_flattened())
    }

    #[inline]
    pub fn integer(&mut self, value: impl itoa::Integer) -> &mut Self {
        self.put(itoa::Buffer::new().format(value))
    }

    /// Each value after a space.
    pub fn integers(&mut self, values: impl IntoIterator<Item: itoa::Integer>) -> &mut Self {
        values
            .into_iter()
            .fold(self, |sink, value| sink.put(" ").integer(value))
    }

    /// A value in the fewest digits that read back as it.
    pub fn number(&mut self, value: impl zmij::Float) -> &mut Self {
        let mut digits = zmij::Buffer::new();
        let digits = digits.format(value);
        self.put(digits.strip_suffix(".0").unwrap_or(digits))
    }

    /// Each value after a space.
    pub fn numbers(&mut self, values: impl IntoIterator<Item: zmij::Float>) -> &mut Self {
        (values.into_iter()).fold(self, |sink, value| sink.put(" ").number(value))
    }

    /// With `single`, from [`all_single`], the long decimal tail of a widened f32 is left off.
    pub fn coordinate(&mut self, value: f64, single: bool) -> &mut Self {
        // Multiples of 1/1024 are short as they are, and may well have been born in f64.
        match single && (value * 1024.0).fract() != 0.0 {
            true => self.number(value as f32),
            false => self.number(value),
        }
    }

    /// Each coordinate after a space.
    pub fn position(&mut self, position: DVec3, single: bool) -> &mut Self {
        let values = position.to_array().into_iter();
        values.fold(self, |sink, value| sink.put(" ").coordinate(value, single))
    }

    /// An attribute for a format that has one value a vertex, with a warning if that loses some.
    pub fn per_vertex<'m, T: Copy + PartialEq>(
        &mut self,
        name: &str,
        mesh: &Mesh,
        attribute: &'m Attribute<T>,
        unused: T,
    ) -> Cow<'m, [T]> {
        let (values, whole) = attribute.per_vertex(mesh, unused);
        if !whole {
            self.warnings.push(format!(
                "{name} that differ around a vertex were reduced to one"
            ));
        }
        values
    }

    /// An attribute for a format that has one value a vertex; nothing, and a warning, if it has seams.
    pub fn seamless<'m, T: Copy + PartialEq + Default>(
        &mut self,
        name: &str,
        mesh: &Mesh,
        attribute: Option<&'m Attribute<T>>,
    ) -> Option<Cow<'m, [T]>> {
        let (values, whole) = attribute?.per_vertex(mesh, T::default());
        if !whole {
            self.warnings.push(format!(
                "this format does not keep {name} that differ around a vertex"
            ));
        }
        whole.then_some(values)
    }

    /// The colours on the vertices or, if only that keeps them, on the faces.
    pub fn colors<'m>(&mut self, mesh: &'m Mesh) -> [Option<Cow<'m, [Vec4]>>; 2] {
        let Some(colors) = mesh.colors() else {
            return [None, None];
        };
        let of_face = |face| {
            let corners = mesh.face_corners(face).zip(mesh.face(face));
            let mut values = corners.map(|(corner, &vertex)| colors.at(corner, vertex));
            values
                .next()
                .filter(|&first| values.all(|value| value == first))
        };
        if !colors.per_vertex(mesh, Vec4::ONE).1
            && let Some(of_faces) = (0..mesh.face_count() as u32)
                .map(FaceId)
                .map(of_face)
                .collect()
        {
            return [None, Some(of_faces)];
        }
        [
            Some(self.per_vertex("colours", mesh, colors, Vec4::ONE)),
            None,
        ]
    }

    /// Checks that f32 can hold the positions, measured from `origin`, and warns if only coarsely.
    pub fn check_single(&mut self, mesh: &Mesh, origin: DVec3) -> io::Result<()> {
        let offsets = mesh.positions().iter().map(|&position| position - origin);
        let error = offsets
            .map(|p| p.distance(p.as_vec3().into()))
            .fold(0.0, f64::max);
        if !error.is_finite() {
            return Err(io::Error::other(
                "the coordinates are too large for this format's 32-bit numbers",
            ));
        }
        if mesh
            .bounds()
            .is_some_and(|bounds| error > 1e-6 * bounds.diagonal())
        {
            self.warnings.push(format!(
                "this format's 32-bit numbers move vertices by up to {error:.2e}"
            ));
        }
        Ok(())
    }

    /// Plans a file beside this one, named after it, and returns that name.
    pub fn companion(&mut self, suffix: &str, content: Vec<u8>) -> String {
        let stem = self.path.file_stem().unwrap_or_default().to_string_lossy();
        // Such a name needs no quoting in any format.
        let name = stem.replace(|c: char| !c.is_alphanumeric() && !".-".contains(c), "_") + suffix;
        self.companions.push((name.clone(), content));
        name
    }

    /// Plans an image file and returns its name, whose checksum keeps it from replacing another image.
    pub fn texture(&mut self, texture: &Arc<Texture>) -> io::Result<String> {
        if let Some((_, name)) = self.textures.iter().find(|(t, _)| Arc::ptr_eq(t, texture)) {
            return Ok(name.clone());
        }
        let (format, file) = image::encode(texture, image::ImageFormat::COMMON)?;
        let suffix = format!("-{:08x}.{}", crc32fast::hash(&file), format.extension());
        let name = self.companion(&suffix, file.into_owned());
        self.textures.push((texture.clone(), name.clone()));
        Ok(name)
    }

    /// Names in one warning what the format does not keep of materials, if there is anything.
    pub fn warn_of_materials(&mut self, lost: impl IntoIterator<Item = &'static str>) {
        let lost = Vec::from_iter(lost).join(", ");
        if !lost.is_empty() {
            (self.warnings).push(format!("of materials, this format does not keep {lost}"));
        }
    }

    fn flush(&mut self) {
        if self.outcome.is_ok() {
            self.outcome = self.out.write_all(&self.buffer);
        }
        self.buffer.clear();
    }

    /// Writes what is left and the companions, and returns the warnings.
    pub fn finish(mut self) -> io::Result<Vec<String>> {
        self.flush();
        self.outcome?;
        for (name, content) in self.companions {
            write_atomically(self.path.with_file_name(name), |out| {
                out.write_all(&content)
            })
            .map_err(io::Error::other)?;
        }
        Ok(self.warnings)
    }
}

/// Whether f32 holds every position exactly.
pub(super) fn all_single(positions: &[DVec3]) -> bool {
    positions.iter().all(|p| p.as_vec3().as_dvec3() == *p)
}

/// A colour's channels from 0 to 255.
pub(super) fn color_bytes(color: Vec4) -> [u8; 4] {
    (color * 255.0).round().as_u8vec4().to_array()
}

/// The faces of each material that has any, or all of them if there are no materials.
pub(super) fn faces_by_material(
    mesh: &Mesh,
) -> impl Iterator<Item = (Option<&Material>, Vec<FaceId>)> {
    let mut groups = vec![Vec::new(); mesh.materials().len().max(1)];
    for face in (0..mesh.face_count() as u32).map(FaceId) {
        let material = mesh.face_materials().get(face.index());
        groups[material.map_or(0, |&index| index as usize)].push(face);
    }
    let groups = groups
        .into_iter()
        .enumerate()
        .filter(|(_, faces)| !faces.is_empty());
    groups.map(|(index, faces)| (mesh.materials().get(index), faces))
}
