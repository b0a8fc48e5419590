//! A cage cut into nearly affine pieces, under a bounding volume hierarchy (BVH) of their images.
//!
//! Where a piece's derivative stays close to that at its centre, the piece is one to one and Newton's
//! method converges in it. So the same cutting finds starts for the inverse and finds folds.
//! Everything here is in cage coordinates, which count cells.

use glam::{DMat3, DVec3, UVec3};

use super::net::Net;

/// The most distortion of a piece. Anything below 1 would rule out a fold.
const TAME: f64 = 0.5;
/// The most halvings of a cell.
const MAX_DEPTH: u32 = 5;
/// The most nodes for one cell, and the number that all moved cells share.
const NODES_A_CELL: usize = 1 << 13;
const NODES_IN_ALL: usize = 1 << 17;
/// Space squeezed to less than this share of its volume counts as folded.
const FLAT: f64 = 1e-9;

shared_struct!(
    "kernels/deform/ffd/resample.wgsl",
    pub(super) struct Node {
        low: [f32; 3],
        size: u32,
        high: [f32; 3],
        piece: u32,
    }
);

shared_struct!(
    "kernels/deform/ffd/resample.wgsl",
    pub(super) struct Piece {
        step_from_image: [[f32; 4]; 4],
        low: [f32; 3],
        _low: f32,
        high: [f32; 3],
        _high: f32,
        center: [f32; 3],
        half_side: f32,
    }
);

#[derive(Clone, Debug)]
pub(super) struct Tree {
    pub nodes: Vec<Node>,
    pub pieces: Vec<Piece>,
    /// The least determinant that was seen where a fold could not be ruled out, and its place.
    tightest: (f64, DVec3),
}

/// Columns as WGSL pads them.
pub(super) fn padded<const N: usize>(columns: [[f64; 3]; N]) -> [[f32; 4]; N] {
    columns.map(|[x, y, z]| [x as f32, y as f32, z as f32, 0.0])
}

impl Tree {
    const EMPTY: Self = Self {
        nodes: Vec::new(),
        pieces: Vec::new(),
        tightest: (f64::INFINITY, DVec3::ZERO),
    };

    /// `net` gives the moved control points of each cell, of which `moved` are not at rest.
    pub fn new(cells: UVec3, moved: usize, net: &(impl Fn(UVec3) -> Net + Sync)) -> Self {
        let budget = (NODES_IN_ALL / moved.max(1)).clamp(1, NODES_A_CELL);
        Self::of_block(UVec3::ZERO, cells, budget, net)
    }

    /// A place where the cage turns space inside out or flat, if there is one.
    pub fn fold(&self) -> Option<DVec3> {
        (self.tightest.0 < FLAT).then_some(self.tightest.1)
    }

    fn of_block(
        min: UVec3,
        size: UVec3,
        budget: usize,
        net: &(impl Fn(UVec3) -> Net + Sync),
    ) -> Self {
        if size == UVec3::ONE {
            return Self::of_cell(&net(min), min.as_dvec3(), budget);
        }
        let axis = UVec3::AXES[size.max_position()];
        let half = size / 2 * axis;
        let (low, high) = rayon::join(
            || Self::of_block(min, size - size * axis + half, budget, net),
            || Self::of_block(min + half, size - half, budget, net),
        );
        let mut tree = Self::EMPTY;
        tree.nodes.push(Node::default());
        for part in [low, high] {
            let before = tree.pieces.len() as u32;
            let moved = |&node: &Node| Node {
                piece: node.piece + before,
                ..node
            };
            tree.nodes.extend(part.nodes.iter().map(moved));
            tree.pieces.extend(part.pieces);
            tree.note(part.tightest.0, part.tightest.1);
        }
        tree.close(0);
        tree
    }

    fn of_cell(net: &Net, corner: DVec3, budget: usize) -> Self {
        let mut tree = Self::EMPTY;
        for depth in (0..=MAX_DEPTH).rev() {
            tree.nodes.clear();
            tree.pieces.clear();
            if tree.cut(net, corner, 1.0, depth, budget) {
                break;
            }
        }
        if tree.tightest.0.is_finite() && tree.fold().is_none() {
            tree.descend(net, corner);
        }
        tree
    }

    /// Adds the cube of `side` at `corner`, halved at most `depth` times, unless that is over budget.
    fn cut(&mut self, net: &Net, corner: DVec3, side: f64, depth: u32, budget: usize) -> bool {
        let (center, (image, slopes)) = (corner + side / 2.0, net.at(DVec3::splat(0.5)));
        let volume = slopes.determinant() / side.powi(3);
        let inverse = if volume.abs() > FLAT {
            slopes.inverse()
        } else {
            DMat3::ZERO
        };
        let local = Net(net.0.map(|point| inverse * (point - image)));
        let tame = local.distortion() <= TAME;
        if !tame || volume < FLAT {
            self.note(volume, center);
        }
        let ([low, high], first) = (net.hull(), self.nodes.len());
        self.nodes.push(Node {
            low: low.as_vec3().into(),
            size: 1,
            high: high.as_vec3().into(),
            piece: self.pieces.len() as u32,
        });
        if tame || depth == 0 {
            let [low, high] = local.hull().map(|corner| (corner * side).as_vec3().into());
            let step = inverse * side;
            let columns = [step.x_axis, step.y_axis, step.z_axis, -(step * image)];
            self.pieces.push(Piece {
                step_from_image: padded(columns.map(Into::into)),
                low,
                high,
                center: center.as_vec3().into(),
                half_side: side as f32 / 2.0,
                ..Default::default()
            });
            return self.nodes.len() <= budget;
        }
        for (z, slab) in (0..).zip(net.halves(2)) {
            for (y, bar) in (0..).zip(slab.halves(1)) {
                for (x, cube) in (0..).zip(bar.halves(0)) {
                    let corner = corner + UVec3::new(x, y, z).as_dvec3() * side / 2.0;
                    if !self.cut(&cube, corner, side / 2.0, depth - 1, budget) {
                        return false;
                    }
                }
            }
        }
        self.close(first);
        true
    }

    /// Makes the node at `first` the parent of all that follow it.
    fn close(&mut self, first: usize) {
        let (mut low, mut high) = (glam::Vec3::INFINITY, glam::Vec3::NEG_INFINITY);
        let mut child = first + 1;
        while let Some(node) = self.nodes.get(child) {
            (low, high) = (low.min(node.low.into()), high.max(node.high.into()));
            child += node.size as usize;
        }
        let size = (child - first) as u32;
        self.nodes[first] = Node {
            low: low.into(),
            size,
            high: high.into(),
            piece: 0,
        };
    }

    fn note(&mut self, volume: f64, place: DVec3) {
        if volume < self.tightest.0 {
            self.tightest = (volume, place);
        }
    }

    /// Follows the determinant downhill in a cell, to find a fold that lies between the centres seen.
    fn descend(&mut self, net: &Net, corner: DVec3) {
        let mut probe = |place: Option<DVec3>, step: DVec3| {
            let place = place.unwrap_or(self.tightest.1 - corner) + step;
            let place = place.clamp(DVec3::ZERO, DVec3::ONE);
            self.note(net.at(place).1.determinant(), corner + place);
        };
        for k in 0..27 {
            probe(
                Some(UVec3::new(k % 3, k / 3 % 3, k / 9).as_dvec3() / 2.0),
                DVec3::ZERO,
            );
        }
        for round in 0..20 {
            let length = 0.25 * 0.7_f64.powi(round);
            for axis in DVec3::AXES {
                probe(None, axis * length);
                probe(None, axis * -length);
            }
        }
    }
}
