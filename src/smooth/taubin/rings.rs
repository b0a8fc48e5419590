//! The one-ring of each vertex, in any polygon mesh: it need not be a manifold.

use crate::mesh::triangulate::triangulate_face;
use crate::mesh::weld::Weld;
use crate::mesh::{Mesh, VertexId};
use crate::smooth::rows::{Entry, Rows};

/// On a neighbour: the edge to it has one face.
const RIM: u32 = 1 << 31;

/// A sliver's cotangent is cut off here, at an angle of 0.06°, and so stays finite.
const MAX_COTANGENT: f64 = 1e3;

/// Boundary vertices that lie in one place, and so move as one: as the first of them, the leader.
#[derive(Default)]
pub(super) struct Seams {
    /// Each vertex's leader; empty if there is no seam.
    leaders: Vec<u32>,
    /// Leaders with each of their followers, in order.
    followers: Vec<(u32, u32)>,
}

impl Seams {
    /// The seams of a mesh, and its rings with them closed.
    pub fn close(mesh: &Mesh) -> (Self, Rings) {
        let open = Rings::new(mesh);
        let count = mesh.positions().len() as u32;
        let rim: Vec<_> = (0..count).filter(|&v| open.is_rim(v)).collect();
        let weld = Weld::by_key(rim.iter().map(|&v| Weld::key(mesh.positions()[v as usize])));
        if !weld.merges_any() {
            return (Self::default(), open);
        }
        let (mut leaders, mut followers) = (Vec::from_iter(0..count), Vec::new());
        for (&vertex, group) in rim.iter().zip(&weld.new_of_old) {
            let leader = rim[weld.first_of_new[group.index()] as usize];
            leaders[vertex as usize] = leader;
            followers.extend((leader != vertex).then_some((leader, vertex)));
        }
        followers.sort_unstable();
        let seams = Self { leaders, followers };
        let rings = Rings::new(&seams.closed(mesh));
        (seams, rings)
    }

    #[inline]
    pub fn leader(&self, vertex: VertexId) -> u32 {
        *self.leaders.get(vertex.index()).unwrap_or(&vertex.0)
    }

    /// A leader and then its followers.
    pub fn group(&self, leader: u32) -> impl Iterator<Item = VertexId> {
        let first = self.followers.partition_point(|pair| pair.0 < leader);
        let pairs = self.followers[first..].iter();
        let followers = pairs.take_while(move |p| p.0 == leader).map(|p| p.1);
        std::iter::once(leader).chain(followers).map(VertexId)
    }

    /// The bare faces over leaders alone. Followers stay, unused.
    pub fn closed(&self, mesh: &Mesh) -> Mesh {
        let faces = mesh.faces().map(|f| f.iter().map(|&v| self.leader(v)));
        Mesh::new(mesh.positions().to_vec(), faces).expect("a leader is a vertex of the mesh")
    }
}

/// The distinct neighbours of each vertex, ascending.
pub(in crate::smooth) struct Rings(Rows<u32>);

impl Rings {
    pub fn new(mesh: &Mesh) -> Self {
        let count = mesh.positions().len();
        let sides = Rows::grouped(count, |sorter| {
            for face in mesh.faces() {
                // A triangle that is only a line would hide a boundary along that line.
                if matches!(face, [a, b, c] if a == b || b == c || c == a) {
                    continue;
                }
                let mut from = face[face.len() - 1].0;
                for &VertexId(to) in face {
                    if from != to {
                        sorter.put(from, to);
                        sorter.put(to, from);
                    }
                    from = to;
                }
            }
        });
        let distinct = |sorted: &mut Vec<u32>, vertex: usize, ring: &mut Vec<u32>| {
            sorted.clear();
            sorted.extend_from_slice(&sides[vertex]);
            sorted.sort_unstable();
            for &other in sorted.iter() {
                match ring.last_mut() {
                    Some(last) if *last & !RIM == other => *last = other,
                    _ => ring.push(other | RIM),
                }
            }
        };
        Self(Rows::build(count, Vec::new, distinct))
    }

    pub fn of(&self, vertex: u32) -> impl Iterator<Item = u32> {
        self.0[vertex as usize].iter().map(|other| other & !RIM)
    }

    /// The neighbours along a boundary.
    pub(super) fn along_rim(&self, vertex: u32) -> impl Iterator<Item = u32> {
        let on_rim = self.0[vertex as usize].iter().filter(|&&v| v & RIM != 0);
        on_rim.map(|other| other & !RIM)
    }

    fn is_rim(&self, vertex: u32) -> bool {
        self.along_rim(vertex).next().is_some()
    }
}

/// For each edge of the mesh's triangles, the sum of the cotangents of the angles that face it.
pub(super) fn cotangents(mesh: &Mesh, seams: &Seams) -> Rows<Entry> {
    let positions = mesh.positions();
    let sides = Rows::grouped(positions.len(), |sorter| {
        let mut triangles = Vec::new();
        for face in mesh.faces() {
            triangles.clear();
            triangulate_face(positions, face, &mut triangles);
            for triangle in &triangles {
                let [a, b, c] = triangle.map(|corner| seams.leader(face[corner as usize]));
                for [apex, from, to] in [[a, b, c], [b, c, a], [c, a, b]] {
                    let arm = |v: u32| positions[v as usize] - positions[apex as usize];
                    let (u, v) = (arm(from).normalize_or_zero(), arm(to).normalize_or_zero());
                    let cotangent = u.dot(v) / u.cross(v).length().max(MAX_COTANGENT.recip());
                    if from != to {
                        sorter.put(from, (to, cotangent));
                        sorter.put(to, (from, cotangent));
                    }
                }
            }
        }
    });
    sides.merged()
}
