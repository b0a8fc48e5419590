//! Vertex welding: merging vertices that lie in the same place.

use std::collections::{BTreeMap, HashMap};
use std::hash::Hash;

use glam::DVec3;

use super::{Attribute, Mesh, VertexId};

/// The share of the diagonal below which a gap between boundaries is taken for rounding.
const HAIRLINE: f64 = 2e-7;

/// Which vertices become one. The merged vertices keep the order of their first members.
pub(crate) struct Weld {
    pub new_of_old: Vec<VertexId>,
    pub first_of_new: Vec<u32>,
}

impl Weld {
    /// Merges the vertices whose keys are equal.
    pub fn by_key<K: Hash + Eq>(keys: impl ExactSizeIterator<Item = K>) -> Self {
        // A closed triangle soup, the usual large case, names each vertex six times.
        let hasher = foldhash::fast::RandomState::default();
        let mut known = HashMap::with_capacity_and_hasher(keys.len() / 6, hasher);
        let mut first_of_new = Vec::new();
        let merge = |(old, key)| {
            *known.entry(key).or_insert_with(|| {
                first_of_new.push(old as u32);
                VertexId(first_of_new.len() as u32 - 1)
            })
        };
        let new_of_old = keys.enumerate().map(merge).collect();
        Self {
            new_of_old,
            first_of_new,
        }
    }

    /// Merges the vertices that lie in the same place.
    pub fn by_position(positions: &[DVec3]) -> Self {
        Self::by_key(positions.iter().map(|&position| Self::key(position)))
    }

    /// Whether any two vertices become one.
    pub fn merges_any(&self) -> bool {
        self.first_of_new.len() < self.new_of_old.len()
    }

    /// The key of a position, the same for 0 and -0.
    pub fn key(position: DVec3) -> [u64; 3] {
        (position + 0.0).to_array().map(f64::to_bits)
    }

    /// The value of each merged vertex's first member.
    pub fn firsts<T: Copy>(&self, values: &[T]) -> Vec<T> {
        self.first_of_new
            .iter()
            .map(|&old| values[old as usize])
            .collect()
    }

    /// The mesh with its vertices merged. Attributes that differ between them become seams.
    ///
    /// # Panics
    /// If this was made for another number of vertices.
    pub fn apply(&self, mesh: &Mesh) -> Mesh {
        let faces = mesh
            .faces()
            .map(|face| face.iter().map(|v| self.new_of_old[v.index()]));
        let build = || {
            let mut welded = Mesh::new(self.firsts(mesh.positions()), faces)?;
            welded.set_normals(mesh.normals().map(|a| self.carry(mesh, a)))?;
            welded.set_uvs(mesh.uvs().map(|a| self.carry(mesh, a)))?;
            welded.set_colors(mesh.colors().map(|a| self.carry(mesh, a)))?;
            welded.set_materials(mesh.materials().to_vec(), mesh.face_materials().to_vec())?;
            crate::Result::<_>::Ok(welded)
        };
        build().expect("merging vertices keeps a mesh valid")
    }

    fn carry<T: Copy + PartialEq>(&self, mesh: &Mesh, attribute: &Attribute<T>) -> Attribute<T> {
        let Attribute::PerVertex(values) = attribute else {
            return attribute.clone();
        };
        let mut merged = self.firsts(values);
        let index_of = |(&value, new): (&T, &VertexId)| {
            if merged[new.index()] == value {
                return new.0;
            }
            merged.push(value);
            merged.len() as u32 - 1
        };
        let index_of_old: Vec<u32> = values.iter().zip(&self.new_of_old).map(index_of).collect();
        if merged.len() == self.first_of_new.len() {
            return Attribute::PerVertex(merged);
        }
        let indices = mesh
            .corners()
            .iter()
            .map(|v| index_of_old[v.index()])
            .collect();
        Attribute::PerCorner {
            values: merged,
            indices,
        }
    }
}

/// Those of the `rim` vertices that differ from others only by rounding, each with the one that is
/// to stand for it. Vertices in exactly the same place stay apart, as those of a cut must.
pub(crate) fn hairlines(
    mesh: &Mesh,
    rim: impl Iterator<Item = VertexId>,
) -> BTreeMap<VertexId, VertexId> {
    let (mut rim, mut merged) = (rim.peekable(), BTreeMap::new());
    let Some(bounds) = rim.peek().and_then(|_| mesh.bounds()) else {
        return merged;
    };
    let at = |v: VertexId| mesh.positions()[v.index()];
    let step = HAIRLINE * bounds.diagonal();
    if !step.is_normal() {
        return merged;
    }
    let cell = |v| {
        ((at(v) - bounds.min) / step)
            .round()
            .as_i64vec3()
            .to_array()
    };
    let mut cells = Vec::from_iter(rim.map(|v| (cell(v), v)));
    cells.sort_unstable();
    for cell in cells.chunk_by(|a, b| a.0 == b.0) {
        if cell.iter().any(|other| at(other.1) != at(cell[0].1)) {
            merged.extend(cell.iter().map(|other| (other.1, cell[0].1)));
        }
    }
    merged
}

impl Mesh {
    /// The same faces over one vertex for each distinct position, in the order of first mention.
    ///
    /// Normals, texture coordinates and colours stay as they were at every corner.
    pub fn welded(&self) -> Self {
        Weld::by_position(self.positions()).apply(self)
    }
}
