//! `t NAME I/F/S` and then I integers, F numbers and S words: OpenSubdiv's syntax for creases,
//! which also carries the rest of a lattice's controls. Vertices count from 0.

use glam::DVec3;

use crate::io::sink::Sink;
use crate::io::source::{Parsed, Source, quoted};
use crate::io::text::Scanner;
use crate::lattice::{Lattice, Scheme};
use crate::mesh::VertexId;
use crate::{Error, Result};

/// The version of our own tags, which `t marume` states.
const VERSION: u32 = 1;
const NAMES: [&str; 7] = [
    "crease",
    "corner",
    "marume",
    "scheme",
    "vertexweight",
    "edgeweight",
    "rounding",
];

pub(super) struct Tag<'a> {
    pub offset: usize,
    name: &'a str,
    integers: Vec<u32>,
    numbers: Vec<f64>,
    words: Vec<&'a str>,
}

impl<'a> Tag<'a> {
    /// Reads what follows `t`; `None` for a tag that means nothing here.
    pub fn parse(scanner: &mut Scanner<'a>, source: &mut Source) -> Parsed<Option<Self>> {
        let name = scanner.word();
        if !NAMES.contains(&name) {
            source.warn(format_args!("skipped {} tags", quoted(name)));
            return Ok(None);
        }
        let offset = scanner.offset();
        let counts: Option<Vec<usize>> =
            scanner.word().split('/').map(|n| n.parse().ok()).collect();
        let Some(&[integers, numbers, words]) = counts.as_deref() else {
            return Err(scanner.expected(offset, "three counts such as 2/1/0"));
        };
        let tag = Self {
            offset,
            name,
            integers: (0..integers)
                .map(|_| scanner.count())
                .collect::<Parsed<_>>()?,
            numbers: (0..numbers)
                .map(|_| scanner.number())
                .collect::<Parsed<_>>()?,
            words: (0..words)
                .map(|_| scanner.word())
                .take_while(|w| !w.is_empty())
                .collect(),
        };
        if scanner.has_word() {
            return Err(scanner.fault("the tag has more values than its counts say"));
        }
        Ok(Some(tag))
    }

    /// The kind of any error of [`Self::apply`].
    pub fn error_kind(&self) -> crate::ErrorKind {
        match self.name {
            "marume" => crate::ErrorKind::UnknownVersion,
            _ => crate::ErrorKind::Malformed,
        }
    }

    pub fn apply(&self, lattice: &mut Lattice) -> Result<()> {
        let vertices: &[VertexId] = bytemuck::cast_slice(&self.integers);
        // OpenSubdiv reads pairs. An odd count can only be a chain, as in RenderMan.
        let edges = || vertices.windows(2).step_by(2 - vertices.len() % 2);
        match (self.name, vertices, &self.numbers[..], &self.words[..]) {
            ("marume", [VertexId(VERSION)], [], []) => {}
            ("marume", ..) => {
                return invalid(format!(
                    "only version {VERSION} of the tags is known; update Marume"
                ));
            }
            ("scheme", [], [], ["lattice"]) => lattice.set_scheme(Scheme::Lattice),
            ("scheme", [], [], ["catmull-clark"]) => lattice.set_scheme(Scheme::CatmullClark),
            ("scheme", ..) => {
                return invalid("expected `t scheme 0/0/1` and `lattice` or `catmull-clark`");
            }
            ("corner" | "vertexweight", [_, ..], _, []) => {
                for (&vertex, value) in vertices.iter().zip(self.values(vertices.len())?) {
                    lattice.edit_vertex(vertex, |shape| match self.name {
                        "corner" => shape.sharpness = value,
                        _ => shape.weight = value,
                    })?;
                }
            }
            ("crease" | "edgeweight", [_, _, ..], _, []) => {
                for (ends, value) in edges().zip(self.values(edges().len())?) {
                    lattice.edit_edge(ends[0], ends[1], |shape| match self.name {
                        "crease" => shape.sharpness = value,
                        _ => shape.weight = value,
                    })?;
                }
            }
            ("rounding", &[start, end], vectors @ [_, _, _, _, _, _], []) => {
                lattice.edit_edge(start, end, |shape| {
                    shape.start = DVec3::from_slice(vectors);
                    shape.end = DVec3::from_slice(&vectors[3..]);
                })?;
            }
            (name, ..) => return invalid(format!("these counts do not suit a `{name}` tag")),
        }
        Ok(())
    }

    /// The numbers for `count` vertices or edges: one each, or one for all.
    fn values(&self, count: usize) -> Result<impl Iterator<Item = f32>> {
        if self.numbers.len() != 1 && self.numbers.len() != count {
            return invalid(format!("the tag needs 1 number or {count}"));
        }
        Ok(self.numbers.iter().map(|&value| value as f32).cycle())
    }
}

fn invalid<T>(cause: impl Into<String>) -> Result<T> {
    Err(Error::Invalid(cause.into()))
}

pub(super) fn write(lattice: &Lattice, sink: &mut Sink) {
    let mut vertices = lattice.shaped_vertices().map(|(_, shape)| shape);
    let mut edges = lattice.shaped_edges().map(|(_, shape)| shape);
    if lattice.scheme() != Scheme::Lattice
        || vertices.any(|shape| shape.weight != 0.0)
        || edges.any(|shape| {
            shape.weight != 0.0 || shape.start != DVec3::ZERO || shape.end != DVec3::ZERO
        })
    {
        sink.put("t marume 1/0/0").integers([VERSION]).put("\n");
    }
    if lattice.scheme() == Scheme::CatmullClark {
        sink.put("t scheme 0/0/1 catmull-clark\n");
    }
    for (vertex, shape) in lattice.shaped_vertices() {
        for (tag, value) in [
            ("t corner", shape.sharpness),
            ("t vertexweight", shape.weight),
        ] {
            if value != 0.0 {
                sink.put(tag)
                    .put(" 1/1/0")
                    .integers([vertex.0])
                    .numbers([value])
                    .put("\n");
            }
        }
    }
    for (ends, shape) in lattice.shaped_edges() {
        let ends = ends.map(|vertex| vertex.0);
        for (tag, value) in [
            ("t crease", shape.sharpness),
            ("t edgeweight", shape.weight),
        ] {
            if value != 0.0 {
                sink.put(tag)
                    .put(" 2/1/0")
                    .integers(ends)
                    .numbers([value])
                    .put("\n");
            }
        }
        if [shape.start, shape.end] != [DVec3::ZERO; 2] {
            sink.put("t rounding 2/6/0").integers(ends);
            sink.position(shape.start, false)
                .position(shape.end, false)
                .put("\n");
        }
    }
}
