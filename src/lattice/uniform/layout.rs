//! Numbering the vertices of one draw, so that tiles share those on smooth edges.
//!
//! The first tile to reach a side or a corner owns it. Quads go before other faces, because a
//! quad's side must be one run of vertices even when two smaller tiles lie beyond it.

use std::ops::Range;

use super::{Weld, WeldKey};
use crate::lattice::cage::Cage;
use crate::lattice::net::NONE;
use crate::lattice::paint::Wedges;
use crate::lattice::part::Part;
use crate::mesh::FaceId;
use crate::mesh::half_edge::HalfEdgeId;

/// Flag on a block: its tile has half the division.
const HALF: u32 = 256;

shared_struct!(
    "kernels/lattice/uniform/vertices.wgsl",
    pub(super) struct Block {
        tile: u32,
        first_vertex: u32,
        flags: u32,
    }
);

shared_struct!(
    "kernels/lattice/uniform/rim.wgsl",
    struct Rim {
        corner: u32,
        second: u32,
        stride: i32,
    }
);

shared_struct!(
    "kernels/lattice/uniform/indices.wgsl",
    pub(super) struct TileCells {
        rims: [Rim; 4],
        first_inside: u32,
        width: u32,
        segments: u32,
        first_cell: u32,
    }
);

shared_struct!(
    "kernels/lattice/uniform/seams.wgsl",
    pub(super) struct Seam {
        rim: Rim,
        last: u32,
        handle_id: u32,
        segments: u32,
    }
);

/// The vertices along a side: two ends, and evenly numbered ones between them.
#[derive(Clone, Copy, Default)]
pub(in crate::lattice) struct Run {
    rim: Rim,
    last: u32,
    pub segments: u32,
}

impl Run {
    /// A single segment.
    pub fn between(first: u32, last: u32) -> Self {
        Self::new(first, 0, 0, last, 1)
    }

    fn new(corner: u32, second: u32, stride: i32, last: u32, segments: u32) -> Self {
        let rim = Rim {
            corner,
            second,
            stride,
        };
        Self {
            rim,
            last,
            segments,
        }
    }

    pub fn vertex(self, i: u32) -> u32 {
        match i {
            0 => self.rim.corner,
            _ if i == self.segments => self.last,
            _ => (self.rim.second).wrapping_add_signed((i as i32 - 1) * self.rim.stride),
        }
    }

    /// The piece from step `from` back to step `to`.
    fn backwards(self, from: u32, to: u32) -> Self {
        let (first, second, last) = (self.vertex(from), self.vertex(from - 1), self.vertex(to));
        Self::new(first, second, -self.rim.stride, last, from - to)
    }
}

/// The tables of one draw.
#[derive(Default)]
pub(super) struct Layout {
    pub blocks: Vec<Block>,
    pub cells: Vec<TileCells>,
    pub seams: Vec<Seam>,
    pub outline: Vec<Run>,
    pub welds: Vec<Weld>,
    pub vertex_count: u32,
    pub cell_count: u32,
    /// The most vertices that one tile writes.
    pub largest_block: u32,
}

struct Builder<'a> {
    cage: Cage<'a>,
    part: &'a Part,
    wedges: &'a Wedges,
    faces: Range<u32>,
    first_tile: u32,
    div: u32,
    layout: Layout,
    wedge_vertices: Vec<u32>,
}

impl Layout {
    pub fn new(cage: Cage<'_>, part: &Part, wedges: &Wedges, faces: Range<u32>, div: u32) -> Self {
        let tiles = part.tiles(faces.clone());
        let mut builder = Builder {
            cage,
            part,
            wedges,
            faces: faces.clone(),
            first_tile: tiles.start,
            div,
            layout: Self {
                blocks: vec![Block::default(); tiles.len()],
                cells: vec![TileCells::default(); tiles.len()],
                ..Self::default()
            },
            wedge_vertices: vec![NONE; wedges.count],
        };
        let (faces, mesh) = (faces.map(FaceId), cage.half_edges());
        for face in faces.clone().filter(|&face| mesh.is_quad(face)) {
            builder.add_quad(face);
        }
        for face in faces.filter(|&face| !mesh.is_quad(face)) {
            builder.add_split_face(face);
        }
        // Invocations run in lockstep, each group as long as its largest block, so like goes with like.
        let shape = |block: &Block| block.flags & (HALF | 0xf);
        builder.layout.blocks.sort_by_key(shape);
        builder.layout
    }
}

impl Builder<'_> {
    fn side(&self, tile: u32, side: usize) -> Run {
        let cells = &self.layout.cells[(tile - self.first_tile) as usize];
        Run {
            rim: cells.rims[side],
            last: cells.rims[(side + 1) % 4].corner,
            segments: cells.segments,
        }
    }

    /// The twin of `h`, if the two share their vertices in this draw.
    fn joined_twin(&self, h: HalfEdgeId) -> Option<HalfEdgeId> {
        let mesh = self.cage.half_edges();
        let here = |&twin: &HalfEdgeId| self.faces.contains(&mesh.face(twin).0);
        mesh.twin(h)
            .filter(|_| self.wedges.joined[h.index()])
            .filter(here)
    }

    /// Half `which` of `h`, in a face that is no quad, if the face beyond has numbered it.
    fn borrowed_half(&self, h: HalfEdgeId, which: u32) -> Option<Run> {
        let (mesh, n) = (self.cage.half_edges(), self.div / 2);
        let twin = self.joined_twin(h)?;
        let (tile, corner) = self.part.tiling.corner(mesh, twin);
        if mesh.is_quad(mesh.face(twin)) {
            let from = (2 - which) * n;
            return Some(self.side(tile, corner as usize).backwards(from, from - n));
        }
        (twin < h)
            .then(|| match which {
                0 => self.side(self.part.tiling.corner(mesh, mesh.next(twin)).0, 3),
                _ => self.side(tile, 0),
            })
            .map(|run| run.backwards(n, 0))
    }

    fn wedge(&self, h: HalfEdgeId) -> usize {
        self.wedges.of_half_edge[h.index()] as usize
    }

    fn add_quad(&mut self, face: FaceId) {
        let (mesh, n) = (self.cage.half_edges(), self.div);
        let first = mesh.sides(face).next().unwrap_or_default();
        let sides = [0, 1, 2, 3].map(|i| HalfEdgeId(first.0 + i));
        let borrowed = sides.map(|h| {
            let twin = self
                .joined_twin(h)
                .filter(|&t| t < h && mesh.is_quad(mesh.face(t)))?;
            let (tile, side) = self.part.tiling.corner(mesh, twin);
            Some(self.side(tile, side as usize).backwards(n, 0))
        });
        let corners = sides.map(|h| self.wedge_vertices[self.wedge(h)]);
        let tile = self.part.tiling.tiles_of(face).start;
        let corners = self.add_tile(tile, n, borrowed, corners);
        for (side, h) in sides.into_iter().enumerate() {
            self.add_corner(h, corners[side]);
            self.add_edge_piece(h, tile, side, 0);
        }
    }

    fn add_split_face(&mut self, face: FaceId) {
        let (mesh, n) = (self.cage.half_edges(), self.div / 2);
        let tiles = self.part.tiling.tiles_of(face);
        for (tile, h) in tiles.clone().zip(mesh.sides(face)) {
            let spoke = |tile, side| self.side(tile, side).backwards(n, 0);
            let borrowed = [
                self.borrowed_half(h, 0),
                (tile + 1 == tiles.end).then(|| spoke(tiles.start, 2)),
                (tile > tiles.start).then(|| spoke(tile - 1, 1)),
                self.borrowed_half(mesh.prev(h), 1),
            ];
            let mut corners = [1, 1, 2, 3].map(|corner: usize| {
                let starting = borrowed[corner].map(|run| run.rim.corner);
                starting
                    .or(borrowed[corner - 1].map(|run| run.last))
                    .unwrap_or(NONE)
            });
            corners[0] = self.wedge_vertices[self.wedge(h)];
            let corners = self.add_tile(tile, n, borrowed, corners);
            self.add_corner(h, corners[0]);
            self.add_edge_piece(h, tile, 0, 0);
            self.add_edge_piece(mesh.prev(h), tile, 3, n);
        }
    }

    /// Numbers what a tile does not borrow, as `kernels/lattice/uniform/block.wgsl` walks it.
    fn add_tile(
        &mut self,
        tile: u32,
        n: u32,
        borrowed: [Option<Run>; 4],
        mut corners: [u32; 4],
    ) -> [u32; 4] {
        let layout = &mut self.layout;
        let owns = borrowed.map(|run| u32::from(run.is_none()));
        let hole =
            [0, 1, 2, 3].map(|c| owns[c] & owns[(c + 3) % 4] & u32::from(corners[c] != NONE));
        let (width, height) = (n - 1 + owns[3] + owns[1], n - 1 + owns[0] + owns[2]);
        let first_vertex = layout.vertex_count;
        // With one segment a side has no vertex between its corners, and any number will do.
        let at = |i: u32, j: u32| {
            let place = ((j + owns[0]).wrapping_sub(1).wrapping_mul(width))
                .wrapping_add((i + owns[3]).wrapping_sub(1));
            let skipped = hole[0] + hole[1] * u32::from(j > 0) + hole[3] * u32::from(j == n);
            first_vertex.wrapping_add(place).wrapping_sub(skipped)
        };

        let mut flags = if n == self.div { 0 } else { HALF };
        for (c, (i, j)) in [(0, 0), (n, 0), (n, n), (0, n)].into_iter().enumerate() {
            flags |= owns[c] << c | u32::from(corners[c] == NONE) << (4 + c);
            if corners[c] == NONE {
                corners[c] = at(i, j);
            }
        }
        let step = width as i32;
        let own = [
            (at(1, 0), 1),
            (at(n, 1), step),
            (at(n - 1, n), -1),
            (at(0, n - 1), -step),
        ];
        let rims = [0, 1, 2, 3].map(|side| {
            let (second, stride) =
                borrowed[side].map_or(own[side], |r| (r.rim.second, r.rim.stride));
            Rim {
                corner: corners[side],
                second,
                stride,
            }
        });
        let slot = (tile - self.first_tile) as usize;
        layout.blocks[slot] = Block {
            tile,
            first_vertex,
            flags,
        };
        layout.cells[slot] = TileCells {
            rims,
            first_inside: at(1, 1),
            width,
            segments: n,
            first_cell: layout.cell_count,
        };
        let count = width * height - hole.iter().sum::<u32>();
        layout.vertex_count += count;
        layout.largest_block = layout.largest_block.max(count);
        layout.cell_count += n * n;
        corners
    }

    fn add_corner(&mut self, h: HalfEdgeId, vertex: u32) {
        let wedge = self.wedge(h);
        if std::mem::replace(&mut self.wedge_vertices[wedge], vertex) == NONE {
            let key = WeldKey::Vertex(self.cage.source(h), self.part.names[h.index()][0]);
            self.layout.welds.push((key, vertex));
        }
    }

    /// Records a tile's side that lies along `h`, starting `from` steps along it.
    fn add_edge_piece(&mut self, h: HalfEdgeId, tile: u32, side: usize, from: u32) {
        let (mesh, run) = (self.cage.half_edges(), self.side(tile, side));
        let forwards = mesh.edge(h) == h;
        if forwards {
            self.layout.outline.push(run);
        }
        if self.joined_twin(h).is_some() {
            return;
        }
        self.layout.seams.push(Seam {
            rim: run.rim,
            last: run.last,
            handle_id: self.part.tiling.tiles[tile as usize][side].0,
            segments: run.segments,
        });
        let inside = |&i: &u32| (1..self.div).contains(&(from + i));
        for i in (0..=run.segments).filter(inside) {
            let step = if forwards {
                from + i
            } else {
                self.div - from - i
            };
            let key = WeldKey::Edge(self.part.names[h.index()][1], step);
            self.layout.welds.push((key, run.vertex(i)));
        }
    }
}
