//! The numbers that vertices, faces and corners have in the model, if the file keeps them.

use super::coder::{Coded, Coder, Name};
use super::faces::{Faces, Guide, NONE};

/// From the order of coding to that of the decoded model.
pub(super) struct Order {
    /// The model's number for each coded vertex.
    pub vertices: Vec<u32>,
    /// The coded face for each of the model's, and the coded corner for each of the model's.
    pub faces: Vec<u32>,
    pub corners: Vec<u32>,
}

impl Order {
    /// The writer hands in its `guide` if the order is to be kept.
    pub fn code(coder: &mut Coder<'_>, faces: &Faces, guide: Option<&Guide>) -> Coded<Self> {
        let all = |count: usize| (0..count as u32).collect();
        if !coder.flag(guide.is_some()) {
            return Ok(Self {
                vertices: all(faces.vertex_count),
                faces: all(faces.count()),
                corners: all(faces.vertices.len()),
            });
        }
        let (mut numbers, mut firsts) = (Vec::<u32>::new(), Vec::new());
        let mut before = vec![NONE; faces.vertex_count];
        for face in 0..faces.count() as u32 {
            let corners = faces.corners(face);
            let (number, first) = guide.map_or((0, 0), |guide| {
                let corner = guide.given_corners[corners.start as usize];
                let given = guide.given.around(corner);
                (
                    guide.given.face_of[corner as usize],
                    (given.end - corner) % given.len() as u32,
                )
            });
            let from = faces.parent(face).or(face.checked_sub(1));
            let from = from.map_or(0, |f| numbers[f as usize]);
            numbers.push(coder.near(0, from, number, faces.count())?);
            let first = coder.number(Name::Order, corners.len().min(5), first.into());
            if first >= corners.len() as u64 {
                return Err(format!("face {face} starts past its last corner"));
            }
            firsts.push(corners.start + first as u32);
            for corner in corners {
                let slot = &mut before[faces.vertex(corner) as usize];
                *slot = (*slot).min(faces.vertex(faces.prev(corner)));
            }
        }
        let mut vertices = Vec::<u32>::new();
        for (vertex, before) in before.into_iter().enumerate() {
            let from = vertices.get(before as usize).or(vertices.last());
            let number = guide.map_or(0, |guide| guide.given_vertices[vertex]);
            vertices.push(coder.near(1, from.map_or(0, |&v| v), number, faces.vertex_count)?);
        }
        inverse(&vertices, "vertices")?;
        let order = inverse(&numbers, "faces")?;
        let corners = order.iter().flat_map(|&face| {
            let (first, corners) = (firsts[face as usize], faces.corners(face));
            (first..corners.end).chain(corners.start..first)
        });
        Ok(Self {
            vertices,
            corners: corners.collect(),
            faces: order,
        })
    }

    /// Values of coded vertices, in the model's order.
    pub fn by_vertex<T: Copy>(&self, coded: &[T]) -> Vec<T> {
        let mut values = coded.to_vec();
        for (&vertex, &value) in self.vertices.iter().zip(coded) {
            values[vertex as usize] = value;
        }
        values
    }
}

fn inverse(numbers: &[u32], what: &str) -> Coded<Vec<u32>> {
    let mut inverse = vec![NONE; numbers.len()];
    for (i, &number) in (0..).zip(numbers) {
        if std::mem::replace(&mut inverse[number as usize], i) != NONE {
            return Err(format!("two {what} have the number {number}"));
        }
    }
    Ok(inverse)
}
