//! Weights, creases and rounding vectors.

use std::collections::HashSet;

use glam::DVec3;

use super::Stream;
use super::coder::{Coded, Name, Real};
use crate::lattice::{EdgeShape, Lattice, VertexShape};
use crate::mesh::VertexId;

impl Stream<'_, '_> {
    /// Codes the controls of `given`, and sets them on `lattice`.
    pub fn controls(&mut self, given: Option<&Lattice>, lattice: &mut Lattice) -> Coded<()> {
        let (faces, order, given) = (self.faces, self.order, given.zip(self.guide));
        let named = |v: u32| VertexId(order.vertices[v as usize]);

        if self
            .coder
            .flag(given.is_some_and(|(l, _)| l.shaped_vertices().len() > 0))
        {
            let mut last = false;
            for v in 0..faces.vertex_count {
                let shape = given.map(|(l, guide)| l.vertex(VertexId(guide.given_vertices[v])));
                let mut shape = shape.unwrap_or_default();
                last = self
                    .coder
                    .bit(Name::Shaped, last.into(), shape != VertexShape::default());
                if last {
                    shape.weight = self.coder.single(Real::Weight, shape.weight);
                    shape.sharpness = self.coder.single(Real::Sharpness, shape.sharpness);
                    let edited = lattice.edit_vertex(named(v as u32), |s| *s = shape);
                    edited.map_err(|e| e.to_string())?;
                }
            }
        }
        if !self
            .coder
            .flag(given.is_some_and(|(l, _)| l.shaped_edges().len() > 0))
        {
            return Ok(());
        }

        let shape_of = |ends: [u32; 2]| {
            given.map_or_else(EdgeShape::default, |(lattice, guide)| {
                let [a, b] = ends.map(|v| VertexId(guide.given_vertices[v as usize]));
                lattice.edge(a, b)
            })
        };
        let mut code_edge = |stream: &mut Self, ends: [u32; 2]| {
            let mut shape = shape_of(ends);
            shape.weight = stream.coder.single(Real::Weight, shape.weight);
            shape.sharpness = stream.coder.single(Real::Sharpness, shape.sharpness);
            for vector in [&mut shape.start, &mut shape.end] {
                if stream.coder.bit(Name::Shaped, 2, *vector != DVec3::ZERO) {
                    let short = vector.to_array().map(|x| stream.shortened(x));
                    *vector = stream.coder.floats(Real::Vector, short).into();
                }
            }
            let edited = lattice.edit_edge(named(ends[0]), named(ends[1]), |s| *s = shape);
            edited.map_err(|e| e.to_string())
        };
        // Creases run in lines, so what is known at an edge's ends says much about it.
        let (mut shaped_at, mut done) = (vec![0_u8; faces.vertex_count], HashSet::new());
        for edge in (0..faces.vertices.len() as u32).filter(|&e| faces.twins[e as usize] > e) {
            let [a, b] = faces.ends(edge);
            let [at_a, at_b] = [a, b].map(|v| usize::from(shaped_at[v as usize]));
            let context = 3 + 2 * (4 * at_a + at_b) + usize::from(faces.twin(edge).is_some());
            let wanted =
                shape_of([a, b]) != EdgeShape::default() && done.insert([a.min(b), a.max(b)]);
            if self.coder.bit(Name::Shaped, context, wanted) {
                code_edge(self, [a, b])?;
                for v in [a, b] {
                    shaped_at[v as usize] = (shaped_at[v as usize] + 1).min(3);
                }
            }
        }

        // A lattice may hold controls between vertices that no edge joins.
        let strays = given.map_or_else(Vec::new, |(lattice, guide)| {
            let coded =
                |(ends, _): ([VertexId; 2], _)| ends.map(|v| guide.coded_vertices[v.index()]);
            let all = lattice.shaped_edges().map(coded);
            all.filter(|&[a, b]| !done.contains(&[a.min(b), a.max(b)]))
                .collect()
        });
        for i in 0..self.coder.count(strays.len(), "controls on no edge")? {
            let mut ends = strays.get(i).copied().unwrap_or_default();
            for v in &mut ends {
                *v = self
                    .coder
                    .index(*v as usize, faces.vertex_count, "a control's vertex")?
                    as u32;
            }
            code_edge(self, ends)?;
        }
        Ok(())
    }
}
