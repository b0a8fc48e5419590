//! The triangles of a cell, for each way that its corners and faces can be.
//!
//! The surface meets each face in segments that the face alone decides, so neighbours agree. The
//! segments form loops, and each loop is filled with a disc. No diagonal of a disc lies in a face,
//! where the neighbour could have it too; a loop that allows no such filling gets a middle vertex.
//!
//! Corner `k` is at (`k & 1`, `k >> 1 & 1`, `k >> 2`). An edge is its first corner plus 8 times its
//! axis. A face is its axis, plus 3 if it is the far one.

use glam::{UVec3, Vec3};

/// In a triangle, the middle vertex.
const MIDDLE: u32 = 24;

/// One for each set of inside corners, and then each set of faces that join theirs.
const HEADS: usize = 1 << 14;

/// The heads and then the triangles, as three [`number`]s of 4 bits.
///
/// A head holds its number of triangles in 4 bits, the place of the first in 16, and then in 12 the
/// edges around the middle vertex.
pub(super) fn table() -> Vec<u32> {
    let mut table = vec![0; HEADS];
    for inside in 0..256 {
        let ambiguous = (0..6).filter(|&face| {
            let [a, b, c, d] = face_corners(face).map(|corner| inside >> corner & 1);
            a == c && b == d && a != b
        });
        let ambiguous: usize = ambiguous.map(|face| 1 << face).sum();
        for joined in 0..64 {
            table[inside | joined << 8] = if joined & !ambiguous == 0 {
                append(&mut table, loops(inside, joined))
            } else {
                table[inside | (joined & ambiguous) << 8]
            };
        }
    }
    table
}

/// Fills the loops of one case, and returns its head.
fn append(table: &mut Vec<u32>, loops: Vec<Vec<u32>>) -> u32 {
    let (first, mut around_middle) = (table.len() as u32, 0);
    for ring in loops {
        let triangles = fill(&ring).map(|filling| filling.1).unwrap_or_else(|| {
            assert_eq!(around_middle, 0, "a cell has one middle vertex at most");
            around_middle = ring.iter().map(|&edge| 1_u32 << number(edge)).sum();
            let sides = ring.iter().zip(ring.iter().cycle().skip(1));
            sides.map(|(&a, &b)| [MIDDLE, a, b]).collect()
        });
        let numbered = triangles.iter().map(|triangle| triangle.map(number));
        table.extend(numbered.map(|[a, b, c]| a | b << 4 | c << 8));
    }
    (table.len() as u32 - first) | first << 4 | around_middle << 20
}

/// The kernel's number for an edge, by axis and then by corner. The middle is 12.
fn number(edge: u32) -> u32 {
    let (corner, axis) = (edge & 7, edge >> 3);
    4 * axis + (corner >> (axis + 1) << axis | corner & ((1 << axis) - 1))
}

/// Anticlockwise from outside the cell.
fn face_corners(face: usize) -> [u32; 4] {
    let [w, u, v] = [0, 1, 2].map(|k| 1 << ((face + k) % 3));
    if face < 3 {
        [0, v, u | v, u]
    } else {
        [w, w | u, w | u | v, w | v]
    }
}

/// The loops of crossed edges, anticlockwise from outside the solid.
fn loops(inside: usize, joined: usize) -> Vec<Vec<u32>> {
    let mut next = [None; 24];
    for face in 0..6 {
        let corners = face_corners(face);
        let is_in = |k: usize| inside >> corners[k % 4] & 1 == 1;
        let edge = |k: usize| {
            let (a, b) = (corners[k % 4], corners[(k + 1) % 4]);
            a & b | (a ^ b).trailing_zeros() << 3
        };
        // From where the face's rim enters the solid to where it next leaves, or last left.
        let step = if joined >> face & 1 == 1 { 3 } else { 1 };
        for enters in (0..4).filter(|&k| !is_in(k) && is_in(k + 1)) {
            let mut others = (1..4).map(|n| enters + n * step);
            next[edge(enters) as usize] = others.find(|&k| is_in(k) && !is_in(k + 1)).map(edge);
        }
    }
    let mut loops = Vec::new();
    for start in 0..24 {
        let mut at = start;
        let follow = || next[at].take().inspect(|&edge| at = edge as usize);
        loops.push(Vec::from_iter(std::iter::from_fn(follow)));
    }
    loops.retain(|ring| !ring.is_empty());
    loops
}

/// The triangles with the shortest diagonals, and their length, for a loop or a part of one.
fn fill(ring: &[u32]) -> Option<(f32, Vec<[u32; 3]>)> {
    let last = ring.len() - 1;
    let beyond = |part: &[u32]| match *part {
        [a, _, .., b] => {
            let (a, b) = (midpoint(a), midpoint(b));
            let in_a_face = (a.cmpeq(b) & a.cmpne(Vec3::splat(0.5))).any();
            let (length, triangles) = (!in_a_face).then(|| fill(part))??;
            Some((length + a.distance(b), triangles))
        }
        _ => Some((0.0, Vec::new())),
    };
    let fillings = (1..last).filter_map(|apex| {
        let (before, after) = (beyond(&ring[..=apex])?, beyond(&ring[apex..])?);
        let own = vec![[ring[0], ring[apex], ring[last]]];
        Some((before.0 + after.0, [own, before.1, after.1].concat()))
    });
    fillings.min_by(|a, b| a.0.total_cmp(&b.0))
}

fn midpoint(edge: u32) -> Vec3 {
    let corner = UVec3::new(edge & 1, edge >> 1 & 1, edge >> 2 & 1);
    corner.as_vec3() + Vec3::AXES[edge as usize >> 3] / 2.0
}
