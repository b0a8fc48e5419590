//! Texture coordinates, colours and normals with their seams.

use super::Stream;
use super::coder::{Coded, Name};
use super::grid::{self, Precision, Reals};
use super::guess::Layout;
use super::predict::Channel;
use crate::mesh::{Attribute, VertexId};

/// How many of a vertex's latest values are offered to its next corner.
const MAX_OFFERS: usize = 4;

impl Stream<'_, '_> {
    pub fn attribute<T, const N: usize>(
        &mut self,
        channel: Channel,
        given: Option<&Attribute<T>>,
        precision: Precision,
    ) -> Coded<Option<Attribute<T>>>
    where
        T: Copy + From<[f32; N]> + Into<[f32; N]>,
    {
        let reals = |value: T| -> Reals {
            let value: [f32; N] = value.into();
            std::array::from_fn(|k| value.get(k).map_or(0.0, |&x| x.into()))
        };
        let typed = |value: &Reals| T::from(std::array::from_fn(|k| value[k] as f32));
        let kind = given.map_or(0, |a| {
            1 + usize::from(matches!(a, Attribute::PerCorner { .. }))
        });
        let (faces, given) = (self.faces, given.zip(self.guide));
        Ok(
            match self.coder.index(kind, 3, "the kind of an attribute")? {
                0 => None,
                1 => {
                    let given = given.map_or_else(Vec::new, |(a, guide)| {
                        let vertices = guide.given_vertices.iter();
                        vertices.map(|&v| reals(a.values()[v as usize])).collect()
                    });
                    let values = self.at_vertices(channel, &given, precision)?;
                    Some(Attribute::PerVertex(values.iter().map(typed).collect()))
                }
                _ => {
                    let at_corners = given.map_or_else(Vec::new, |(a, guide)| {
                        let at =
                            |&c: &u32| reals(a.at(c as usize, VertexId(guide.given.vertex(c))));
                        guide.given_corners.iter().map(at).collect()
                    });
                    let (ids, firsts) = self.seams(channel, &at_corners)?;
                    let given: Vec<_> = firsts
                        .iter()
                        .filter_map(|&c| at_corners.get(c).copied())
                        .collect();
                    let values = grid::code(
                        self.coder,
                        channel,
                        &Layout::new(faces, &ids, firsts.len()),
                        &given,
                        precision,
                    )?;
                    Some(Attribute::PerCorner {
                        values: values.iter().map(typed).collect(),
                        indices: self
                            .order
                            .corners
                            .iter()
                            .map(|&c| ids[c as usize])
                            .collect(),
                    })
                }
            },
        )
    }

    /// Codes which corners of a vertex share a value. Returns each corner's, and each one's first.
    fn seams(&mut self, channel: Channel, given: &[Reals]) -> Coded<(Vec<u32>, Vec<usize>)> {
        let faces = self.faces;
        self.coder
            .spend(faces.vertices.len() as u64, "corners of an attribute")?;
        let (mut ids, mut firsts) = (Vec::<u32>::new(), Vec::new());
        let mut at_vertex = vec![Vec::<u32>::new(); faces.vertex_count];
        let bits = |corner: usize| given.get(corner).map(|value| value.map(f64::to_bits));
        // How the last corner that had offers went: 0 its first, 1 another, 2 none.
        let (mut last, mut offers) = (0, Vec::new());
        for corner in 0..faces.vertices.len() as u32 {
            let own = &mut at_vertex[faces.vertex(corner) as usize];
            let ahead = faces.twin(corner).map(|twin| faces.next(twin));
            let beside = [faces.twin(faces.prev(corner)), ahead];
            offers.clear();
            offers.extend(beside.iter().filter_map(|&c| ids.get(c? as usize).copied()));
            let across = offers.len();
            offers.extend(own.iter().rev().take(MAX_OFFERS));
            let place = (corner - faces.around(corner).start).min(2) as usize;
            let situation = ((channel as usize * 3 + place) * 3 + last) * 3 + across;
            let taken = (0..offers.len()).find(|&i| {
                let context = (situation * 2 + usize::from(own.len() > 1)) * 2 + usize::from(i > 0);
                let same = bits(firsts[offers[i] as usize]) == bits(corner as usize);
                !offers[..i].contains(&offers[i]) && self.coder.bit(Name::Seam, context, same)
            });
            if !offers.is_empty() {
                last = taken.map_or(2, |i| i.min(1));
            }
            ids.push(taken.map_or(firsts.len() as u32, |i| offers[i]));
            if taken.is_none() {
                own.push(firsts.len() as u32);
                firsts.push(corner as usize);
            }
        }
        Ok((ids, firsts))
    }
}
