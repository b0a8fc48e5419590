//! Connectivity: faces grow outward across open edges, and each new vertex states its valence.
//!
//! After Touma and Gotsman 1998, with the focus rule of Alliez and Desbrun 2001 and polygons as in
//! Isenburg 2002. There the valences drive the decoder, which then needs a manifold. Here they
//! only pick the model for a choice that is always coded, so a regular mesh costs as little and
//! any other still fits.

use std::collections::{HashMap, VecDeque};

use super::coder::{Coded, Coder, Name};

pub(super) const NONE: u32 = u32::MAX;

/// The most open edges remembered into a vertex, and out of it. It bounds the work for a corner.
const MAX_OPEN: usize = 8;

/// Polygons by their corners. A corner also stands for the edge from it to the next.
#[derive(Default)]
pub(super) struct Faces {
    pub vertex_count: usize,
    /// Where each face starts, and then the total.
    pub starts: Vec<u32>,
    pub vertices: Vec<u32>,
    pub face_of: Vec<u32>,
    /// The edge that runs the other way, or [`NONE`].
    pub twins: Vec<u32>,
}

impl Faces {
    pub fn new(vertex_count: usize) -> Self {
        Self {
            vertex_count,
            starts: vec![0],
            ..Self::default()
        }
    }

    pub fn push(&mut self, face: impl IntoIterator<Item = u32>) {
        self.vertices.extend(face);
        let (face, end) = (self.count() as u32, self.vertices.len());
        self.face_of.resize(end, face);
        self.twins.resize(end, NONE);
        self.starts.push(end as u32);
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn corners(&self, face: u32) -> std::ops::Range<u32> {
        self.starts[face as usize]..self.starts[face as usize + 1]
    }

    /// The corners of the face that a corner is in.
    pub fn around(&self, corner: u32) -> std::ops::Range<u32> {
        self.corners(self.face_of[corner as usize])
    }

    pub fn next(&self, corner: u32) -> u32 {
        let face = self.around(corner);
        if corner + 1 == face.end {
            face.start
        } else {
            corner + 1
        }
    }

    pub fn prev(&self, corner: u32) -> u32 {
        let face = self.around(corner);
        (if corner == face.start {
            face.end
        } else {
            corner
        }) - 1
    }

    pub fn twin(&self, corner: u32) -> Option<u32> {
        Some(self.twins[corner as usize]).filter(|&twin| twin != NONE)
    }

    pub fn vertex(&self, corner: u32) -> u32 {
        self.vertices[corner as usize]
    }

    pub fn ends(&self, corner: u32) -> [u32; 2] {
        [self.vertex(corner), self.vertex(self.next(corner))]
    }

    /// The earlier face that `face` grew from, if it did not start a part.
    pub fn parent(&self, face: u32) -> Option<u32> {
        let across = self.twin(self.starts[face as usize])?;
        Some(self.face_of[across as usize]).filter(|&parent| parent < face)
    }
}

/// The writer's view of the mesh that it was given, and how that maps to the coded one.
pub(super) struct Guide {
    pub given: Faces,
    /// The given vertex for each coded one, the reverse, and the given corner for each coded one.
    pub given_vertices: Vec<u32>,
    pub coded_vertices: Vec<u32>,
    pub given_corners: Vec<u32>,
    /// The first corner that runs along each directed edge, and from each the next that does.
    along: HashMap<[u32; 2], u32>,
    also_along: Vec<u32>,
    valences: Vec<u32>,
    on_rim: Vec<bool>,
    done: Vec<bool>,
    first_undone: usize,
}

impl Guide {
    pub fn new(given: Faces) -> Self {
        let corners = 0..given.vertices.len() as u32;
        let (mut along, mut also_along) = (HashMap::new(), vec![NONE; corners.len()]);
        let mut valences = vec![0; given.vertex_count];
        for c in corners.clone().rev() {
            also_along[c as usize] = along.insert(given.ends(c), c).unwrap_or(NONE);
            valences[given.vertex(c) as usize] += 1;
        }
        let mut on_rim = vec![false; given.vertex_count];
        for [a, b] in corners.map(|c| given.ends(c)) {
            if !along.contains_key(&[b, a]) {
                (on_rim[a as usize], on_rim[b as usize]) = (true, true);
            }
        }
        Self {
            given_vertices: Vec::new(),
            coded_vertices: vec![NONE; given.vertex_count],
            given_corners: Vec::new(),
            along,
            also_along,
            valences,
            on_rim,
            done: vec![false; given.count()],
            first_undone: 0,
            given,
        }
    }

    /// A corner of a face not yet coded that runs between two coded vertices.
    fn find(&mut self, ends: [u32; 2]) -> Option<u32> {
        let ends = ends.map(|v| self.given_vertices[v as usize]);
        let corner = self.along.get_mut(&ends)?;
        while *corner != NONE && self.done[self.given.face_of[*corner as usize] as usize] {
            *corner = self.also_along[*corner as usize];
        }
        Some(*corner).filter(|&corner| corner != NONE)
    }

    /// Takes the face of a corner, or else the first that is left, and lists its given vertices.
    fn take(&mut self, corner: Option<u32>) -> Vec<u32> {
        while self.done[self.first_undone] {
            self.first_undone += 1;
        }
        let corner = corner.unwrap_or(self.given.starts[self.first_undone]);
        self.done[self.given.face_of[corner as usize] as usize] = true;
        let face = self.given.around(corner);
        let corners = (corner..face.end).chain(face.start..corner);
        self.given_corners.extend(corners.clone());
        corners.map(|c| self.given.vertex(c)).collect()
    }

    fn introduce(&mut self, given: u32) {
        self.coded_vertices[given as usize] = self.given_vertices.len() as u32;
        self.given_vertices.push(given);
    }
}

#[derive(Default)]
struct Vertex {
    /// Its corners that are still to come.
    left: u32,
    on_rim: bool,
    /// Open edges that end here, and that start here; the newest last.
    open: [Vec<u32>; 2],
}

struct Growth<'a, 'b> {
    coder: &'a mut Coder<'b>,
    guide: Option<&'a mut Guide>,
    faces: Faces,
    vertices: Vec<Vertex>,
    /// Vertices by the corners that they had left: 1, 2, 3 or more.
    queues: [VecDeque<u32>; 4],
}

/// Codes the faces, which numbers them and the vertices afresh.
pub(super) fn code(coder: &mut Coder<'_>, guide: Option<&mut Guide>) -> Coded<Faces> {
    let given = guide.as_ref().map(|guide| &guide.given);
    let vertex_count = coder.count(given.map_or(0, |g| g.vertex_count), "vertices")?;
    let face_count = coder.count(given.map_or(0, Faces::count), "faces")?;
    let mut growth = Growth {
        coder,
        guide,
        faces: Faces::new(vertex_count),
        vertices: Vec::new(),
        queues: Default::default(),
    };
    for _ in 0..face_count {
        let (gate, corner) = growth.find_gate().unzip();
        let wanted = growth.guide.as_mut().map(|g| g.take(corner.flatten()));
        let face = growth.code_face(gate, &wanted.unwrap_or_default())?;
        growth.attach(&face);
    }
    if let Some(guide) = growth.guide {
        for given in 0..vertex_count {
            if guide.coded_vertices[given] == NONE {
                guide.introduce(given as u32);
            }
        }
    }
    Ok(growth.faces)
}

impl Growth<'_, '_> {
    fn close(&mut self, edge: u32) {
        let [from, to] = self.faces.ends(edge);
        self.vertices[to as usize].open[0].retain(|&e| e != edge);
        self.vertices[from as usize].open[1].retain(|&e| e != edge);
    }

    /// The open edge that the next face lies across, and the writer's corner along it.
    fn find_gate(&mut self) -> Option<(u32, Option<u32>)> {
        loop {
            let queue = self.queues.iter_mut().find(|queue| !queue.is_empty())?;
            let focus = &self.vertices[queue[0] as usize];
            let (Some(&gate), 1..) = (focus.open[1].last(), focus.left) else {
                queue.pop_front();
                continue;
            };
            let [from, to] = self.faces.ends(gate);
            let other = &self.vertices[to as usize];
            if other.left > 0 {
                let context = usize::from(focus.on_rim) + usize::from(other.on_rim);
                let corner = self.guide.as_mut().and_then(|g| g.find([to, from]));
                if self.coder.bit(Name::Gate, context, corner.is_some()) {
                    return Some((gate, corner));
                }
            }
            self.close(gate);
        }
    }

    fn code_face(&mut self, gate: Option<u32>, wanted: &[u32]) -> Coded<Vec<u32>> {
        let context = gate.map_or(0, |gate| self.faces.around(gate).len().min(5));
        let extra = wanted.len().saturating_sub(3) as u64;
        let sides = self.coder.number(Name::Sides, context, extra);
        let sides = self.coder.spend(sides.saturating_add(3), "corners")?;
        let mut face = vec![NONE; sides];
        // The corners from `low` up to but not including `high` are still unknown.
        let (mut low, mut high, mut backward) = (0, sides, gate.is_some());
        if let Some(gate) = gate {
            [face[1], face[0]] = self.faces.ends(gate);
            low = 2;
        }
        while low < high {
            if low > 0
                && let Some(v) = self.follow(face[low - 1], 0, wanted.get(low))
            {
                face[low] = v;
                low += 1;
            } else if backward
                && let Some(v) = self.follow(face[high % sides], 1, wanted.get(high - 1))
            {
                high -= 1;
                face[high] = v;
            } else {
                let beside = [face[low.saturating_sub(1)], face[high % sides]];
                face[low] = self.code_vertex(sides, beside, wanted.get(low))?;
                (low, backward) = (low + 1, false);
            }
        }
        Ok(face)
    }

    /// Offers the far ends of the open edges into (`way` 0) or out of `pivot`.
    fn follow(&mut self, pivot: u32, way: usize, wanted: Option<&u32>) -> Option<u32> {
        let wanted = (self.guide.as_ref().zip(wanted)).map(|(g, &v)| g.coded_vertices[v as usize]);
        let pivot = &self.vertices[pivot as usize];
        for &edge in pivot.open[way].iter().rev() {
            let offer = self.faces.ends(edge)[way];
            let far = &self.vertices[offer as usize];
            let context = 8 * pivot.left.min(3) as usize
                + 4 * usize::from(pivot.open[way].len() > 1)
                + 2 * usize::from(pivot.on_rim)
                + usize::from(pivot.on_rim && far.on_rim);
            if far.left > 0 && self.coder.bit(Name::Follow, context, wanted == Some(offer)) {
                return Some(offer);
            }
        }
        None
    }

    /// A new vertex, or an old one by how far back it is. `beside` may hold [`NONE`].
    fn code_vertex(&mut self, sides: usize, beside: [u32; 2], wanted: Option<&u32>) -> Coded<u32> {
        let count = self.vertices.len() as u32;
        let (mut coded, mut valence, mut on_rim) = (NONE, 1, false);
        if let Some((guide, &given)) = self.guide.as_mut().zip(wanted) {
            let v = given as usize;
            (coded, valence, on_rim) =
                (guide.coded_vertices[v], guide.valences[v], guide.on_rim[v]);
            if coded == NONE {
                guide.introduce(given);
            }
        }
        let first = usize::from(beside[0] == NONE);
        if !self.coder.bit(Name::Fresh, first, coded == NONE) {
            let back = count.wrapping_sub(coded).wrapping_sub(1);
            let back = self.coder.number(Name::Back, 0, back.into());
            if back >= count.into() {
                return Err("a face uses a vertex before the first".into());
            }
            return Ok(count - 1 - back as u32);
        }
        if count as usize == self.faces.vertex_count {
            return Err(format!("the faces use more than the {count} vertices"));
        }
        let beside = beside.map(|v| self.vertices.get(v as usize));
        let rims = beside.iter().flatten().filter(|v| v.on_rim).count();
        let on_rim = self.coder.bit(Name::Rim, rims, on_rim);
        let context = 2 * usize::from(sides > 3) + usize::from(on_rim);
        let more = self
            .coder
            .number(Name::Valence, context, u64::from(valence - 1));
        self.vertices.push(Vertex {
            left: more.min(1 << 30) as u32 + 1,
            on_rim,
            ..Vertex::default()
        });
        Ok(count)
    }

    fn attach(&mut self, face: &[u32]) {
        self.faces.push(face.iter().copied());
        for edge in self.faces.corners(self.faces.count() as u32 - 1) {
            let [from, to] = self.faces.ends(edge);
            let mut leaving = self.vertices[to as usize].open[1].iter().copied();
            if let Some(twin) = leaving.rfind(|&e| self.faces.ends(e)[1] == from) {
                self.close(twin);
                self.faces.twins[edge as usize] = twin;
                self.faces.twins[twin as usize] = edge;
            } else {
                for (way, vertex) in [to, from].into_iter().enumerate() {
                    let open = &mut self.vertices[vertex as usize].open[way];
                    if open.len() == MAX_OPEN {
                        open.remove(0);
                    }
                    open.push(edge);
                }
            }
            let left = &mut self.vertices[from as usize].left;
            *left = left.saturating_sub(1);
            if *left > 0 {
                self.queues[(*left).min(4) as usize - 1].push_back(from);
            }
        }
    }
}
