//! Finding which faces meet at each edge, winding them alike and gluing them in pairs.

use super::faces::Polygons;
use super::{Fault, Repairs};
use crate::mesh::half_edge::{HalfEdgeId, NO_TWIN, faces_of_corners};
use crate::mesh::{FaceId, Mesh};

/// A face's side, filed under its edge.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Side {
    low: u32,
    high: u32,
    id: HalfEdgeId,
    rising: bool,
}

/// Every side of every face, sorted so that those of one edge are together.
pub(super) struct EdgeGroups(Vec<Side>);

/// Which way each face must be wound, and which connected part it is in.
struct Winding {
    flipped: Vec<bool>,
    part: Vec<u32>,
}

impl EdgeGroups {
    pub fn new(mesh: &Mesh, polygons: &Polygons) -> Self {
        let vertex = |h: usize| mesh.corners()[polygons.corners[h] as usize].0;
        let sides = (0..polygons.sources.len()).flat_map(|face| {
            let span = polygons.span(face);
            span.clone().map(move |h| {
                let next = if h + 1 == span.end { span.start } else { h + 1 };
                let (from, to) = (vertex(h), vertex(next));
                Side {
                    low: from.min(to),
                    high: from.max(to),
                    id: HalfEdgeId(h as u32),
                    rising: from < to,
                }
            })
        });
        // A counting sort by the lower vertex leaves only a few sides to compare at a time.
        let mut cursors = vec![0_u32; mesh.positions().len() + 1];
        sides
            .clone()
            .for_each(|side| cursors[side.low as usize + 1] += 1);
        for vertex in 1..cursors.len() {
            cursors[vertex] += cursors[vertex - 1];
        }
        let mut sorted = vec![Side::default(); polygons.corners.len()];
        sides.for_each(|side| {
            let cursor = &mut cursors[side.low as usize];
            sorted[*cursor as usize] = side;
            *cursor += 1;
        });
        let buckets = sorted.chunk_by_mut(|a, b| a.low == b.low);
        buckets.for_each(<[Side]>::sort_unstable);
        Self(sorted)
    }

    fn groups(&self) -> impl Iterator<Item = &[Side]> {
        self.0.chunk_by(|a, b| (a.low, a.high) == (b.low, b.high))
    }

    /// Whether two faces run along some edge in the same direction, as duplicates do.
    pub fn may_hide_duplicates(&self) -> bool {
        self.groups()
            .any(|sides| sides.len() > 2 || matches!(sides, [a, b] if a.rising == b.rising))
    }

    /// Turns over the faces that need it and returns the twin of each half-edge.
    pub fn glue(&self, polygons: &mut Polygons, repairs: &mut Repairs) -> Vec<HalfEdgeId> {
        let faces = faces_of_corners(&polygons.starts);
        let Winding { flipped, part } = self.winding(polygons, &faces);
        let face = |side: &Side| faces[side.id.index()].index();
        let rising = |side: &Side| side.rising != flipped[face(side)];
        // Turning a face keeps its first corner and reverses the rest, so its sides swap end for end.
        let final_id = |side: &Side| match polygons.span(face(side)) {
            span if flipped[face(side)] => span.start + span.end - 1 - side.id.index(),
            _ => side.id.index(),
        };
        let mut twins = vec![NO_TWIN; faces.len()];
        let mut pair = |a: &Side, b: &Side| {
            let (a, b) = (final_id(a), final_id(b));
            (twins[a], twins[b]) = (HalfEdgeId(b as u32), HalfEdgeId(a as u32));
        };
        for sides in self.groups() {
            match sides {
                [_] => {}
                [a, b] if rising(a) != rising(b) => pair(a, b),
                [a, _] => repairs.note(Fault::OneSidedEdge, a.low),
                _ => {
                    repairs.note(Fault::NonManifoldEdge, sides[0].low);
                    // A part that has just two faces here stays closed: a solid with a fin, or
                    // two solids that touch.
                    let mut sides = sides.to_vec();
                    sides.sort_by_key(|side| part[face(side)]);
                    for of_part in sides.chunk_by(|a, b| part[face(a)] == part[face(b)]) {
                        match of_part {
                            [a, b] if rising(a) != rising(b) => pair(a, b),
                            _ => {}
                        }
                    }
                }
            }
        }
        for face in (0..flipped.len()).filter(|&face| flipped[face]) {
            repairs.note(Fault::FlippedFace, polygons.sources[face].0);
            let span = polygons.span(face);
            polygons.corners[span][1..].reverse();
        }
        twins
    }

    /// Spreads one face's winding across the edges that two faces share. The majority keeps its own.
    fn winding(&self, polygons: &Polygons, faces: &[FaceId]) -> Winding {
        const UNSEEN: u32 = u32::MAX;
        let mut flipped = vec![false; polygons.sources.len()];
        let mut part = vec![UNSEEN; polygons.sources.len()];
        if !self.may_hide_duplicates() {
            return Winding { flipped, part };
        }
        let mut beyond = vec![None; faces.len()];
        for sides in self.groups() {
            if let [a, b] = sides {
                beyond[a.id.index()] = Some((faces[b.id.index()].index(), a.rising == b.rising));
                beyond[b.id.index()] = Some((faces[a.id.index()].index(), a.rising == b.rising));
            }
        }
        let mut members = Vec::new();
        for seed in 0..part.len() {
            if part[seed] != UNSEEN {
                continue;
            }
            part[seed] = seed as u32;
            members.clear();
            members.push(seed);
            let mut visited = 0;
            while let Some(&face) = members.get(visited) {
                visited += 1;
                for &(other, against) in beyond[polygons.span(face)].iter().flatten() {
                    if part[other] == UNSEEN {
                        part[other] = seed as u32;
                        flipped[other] = flipped[face] != against;
                        members.push(other);
                    }
                }
            }
            if 2 * members.iter().filter(|&&face| flipped[face]).count() > members.len() {
                members.iter().for_each(|&face| flipped[face] ^= true);
            }
        }
        Winding { flipped, part }
    }
}
