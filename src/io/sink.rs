//! What every writer shares: buffered output, numbers as text, and the files written beside it.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use glam::DVec3;

use super::{image, write_atomically};
use crate::mesh::{Attribute, Mesh, Texture};

/// The comment that tells the readers that vertices in one place are meant to be apart.
pub(super) const SIGNATURE: &str = "Written by Marume";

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

    /// Each value after a space, in the fewest digits that read back as it.
    pub fn numbers(&mut self, values: impl IntoIterator<Item: zmij::Float>) -> &mut Self {
        for value in values {
            let mut digits = zmij::Buffer::new();
            let digits = digits.format(value);
            self.put(" ")
                .put(digits.strip_suffix(".0").unwrap_or(digits));
        }
        self
    }

    /// Each coordinate after a space. With `single`, from [`all_single`], the long decimal tails
    /// of widened f32 values are left off.
    pub fn position(&mut self, position: DVec3, single: bool) -> &mut Self {
        for value in position.to_array() {
            // Multiples of 1/1024 are short as they are, and may well have been born in f64.
            if single && (value * 1024.0).fract() != 0.0 {
                self.numbers([value as f32]);
            } else {
                self.numbers([value]);
            }
        }
        self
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

    /// Plans a file beside this one, named after it, and returns that name.
    pub fn companion(&mut self, suffix: &str, content: Vec<u8>) -> String {
        let stem = self.path.file_stem().unwrap_or_default().to_string_lossy();
        // Such a name needs no quoting in any format.
        let name = stem.replace(|c: char| !c.is_alphanumeric() && !".-".contains(c), "_") + suffix;
        self.companions.push((name.clone(), content));
        name
    }

    /// Plans a PNG file and returns its name, whose checksum keeps it from replacing another image.
    pub fn texture(&mut self, texture: &Arc<Texture>) -> io::Result<String> {
        if let Some((_, name)) = self.textures.iter().find(|(t, _)| Arc::ptr_eq(t, texture)) {
            return Ok(name.clone());
        }
        let png = image::encode(texture)?;
        let name = self.companion(&format!("-{:08x}.png", crc32fast::hash(&png)), png);
        self.textures.push((texture.clone(), name.clone()));
        Ok(name)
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
