//! Polygons from the shapes of triangles alone: a weighted matching that also weighs valences.
//!
//! Each edge is a diagonal or not. Three kinds of factor judge that: the quad that it would make,
//! each triangle, which wants one diagonal, and each vertex, which wants four edges. Loopy belief
//! propagation finds each edge's probability, as Bayati, Shah and Sharma (2008) do for plain
//! matchings. A fixed number of sweeps keeps the time linear.

use super::quads::Diagonals;
use super::shell::Shell;
use crate::mesh::half_edge::HalfEdgeId;
use crate::mesh::{FaceId, VertexId};
use crate::{Result, Watch};

const SWEEPS: usize = 24;

/// In the second half of the sweeps, the power of its belief that an edge's own odds take on.
const REINFORCEMENT: f32 = 0.15;

/// How far a quad's score is trusted.
const TRUST: f32 = 0.8;

/// The odds of a triangle having no diagonal, and of its having two as in a pentagon, against one.
const ALONE: f32 = 0.08;
const MIDDLE: f32 = 0.02;

/// The odds of each valence, against four. Those after the last are as the last.
const VALENCES: [f32; 10] = [1e-6, 1e-6, 0.0025, 0.27, 1.0, 0.27, 0.05, 0.03, 0.02, 0.015];

/// Odds stay within this factor of even, so that their products stay finite.
const MAX_ODDS: f32 = 1e6;

/// A vertex with more edges is a pole, whose valence says nothing.
const MAX_VALENCE: usize = 15;

/// For each half-edge, whether it lies inside the likeliest quads and pentagons.
pub(super) fn diagonals(
    shell: &Shell<'_>,
    diagonals: &Diagonals,
    watch: Watch<'_>,
) -> Result<Vec<bool>> {
    let mesh = shell.half_edges();
    let mut graph = Graph::new(shell, diagonals);
    for sweep in 0..SWEEPS {
        watch.report(sweep as f64 / SWEEPS as f64)?;
        mesh.faces().for_each(|face| graph.update_triangle(face));
        mesh.vertices()
            .for_each(|vertex| graph.update_vertex(vertex));
        if 2 * sweep >= SWEEPS {
            graph.reinforce();
        }
    }
    let odds = |h: HalfEdgeId| Some(graph.odds(h)).filter(|&odds| odds > 0.5);
    let mut removed = greedy(shell, odds);

    // A triangle that is left may be the third of a pentagon.
    let diagonals_of =
        |removed: &[bool], face| Vec::from_iter(mesh.sides(face).filter(|h| removed[h.index()]));
    for h in mesh.half_edges().filter(|&h| odds(h).is_some()) {
        let Some(twin) = mesh
            .twin(h)
            .filter(|_| diagonals_of(&removed, mesh.face(h)).is_empty())
        else {
            continue;
        };
        if let [diagonal] = diagonals_of(&removed, mesh.face(twin))[..]
            && let Some(beyond) = mesh.twin(diagonal)
            && diagonals_of(&removed, mesh.face(beyond)).len() == 1
            && shell.source(mesh.prev(beyond)) != shell.source(mesh.prev(h))
            && shell.source(mesh.prev(twin)) != shell.source(mesh.prev(h))
        {
            (removed[h.index()], removed[twin.index()]) = (true, true);
        }
    }
    Ok(removed)
}

/// Pairs triangles across the edges that have a `score`, the best first, and says which half-edges
/// that takes out. No vertex inside the surface is left with under three edges.
pub(super) fn greedy(shell: &Shell<'_>, score: impl Fn(HalfEdgeId) -> Option<f32>) -> Vec<bool> {
    let mesh = shell.half_edges();
    let scored = shell
        .inner_edges()
        .filter_map(|edge| Some((score(edge[0])?, edge)));
    let mut edges = Vec::from_iter(scored);
    edges.sort_by(|a, b| b.0.total_cmp(&a.0));
    let spare_edges = |v| {
        mesh.fan(v)
            .count()
            .saturating_sub(if mesh.is_boundary(v) { 1 } else { 3 })
    };
    let mut spare = Vec::from_iter(mesh.vertices().map(spare_edges));
    let (mut removed, mut is_paired) = (
        vec![false; mesh.half_edge_count()],
        vec![false; mesh.face_count()],
    );
    for (_, edge) in edges {
        if edge
            .iter()
            .all(|&h| !is_paired[shell.face(h)] && spare[mesh.origin(h).index()] > 0)
        {
            for h in edge {
                (removed[h.index()], is_paired[shell.face(h)]) = (true, true);
                spare[mesh.origin(h).index()] -= 1;
            }
        }
    }
    removed
}

/// The factor graph. Every message is the odds of an edge being a diagonal.
struct Graph<'a> {
    shell: &'a Shell<'a>,
    /// For each half-edge: what its edge's own quad says, which is 0 if it must stay.
    own: Vec<f32>,
    /// What its triangle says, and what the vertex at its start does.
    from_triangle: Vec<f32>,
    from_vertex: Vec<f32>,
}

impl<'a> Graph<'a> {
    fn new(shell: &'a Shell<'a>, diagonals: &Diagonals) -> Self {
        let mesh = shell.half_edges();
        let odds = |h: HalfEdgeId| {
            // A regular pattern has equally good matchings, and something must choose.
            let jitter = (mesh.edge(h).0.wrapping_mul(0x9e37_79b9) >> 24) as f32 * 1e-4;
            let odds = |score: f32| {
                (TRUST * score + jitter)
                    .exp()
                    .clamp(1.0 / MAX_ODDS, MAX_ODDS)
            };
            diagonals.quads[h.index()].map_or(0.0, |quad| odds(quad.score()))
        };
        Self {
            shell,
            own: mesh.half_edges().map(odds).collect(),
            from_triangle: vec![1.0; mesh.half_edge_count()],
            from_vertex: vec![1.0; mesh.half_edge_count()],
        }
    }

    /// What all factors say of an edge.
    fn odds(&self, h: HalfEdgeId) -> f32 {
        self.shell.half_edges().twin(h).map_or(0.0, |twin| {
            let said = |h: HalfEdgeId| self.from_triangle[h.index()] * self.from_vertex[h.index()];
            self.own[h.index()] * said(h) * said(twin)
        })
    }

    fn update_triangle(&mut self, face: FaceId) {
        if self
            .shell
            .half_edges()
            .sides(face)
            .all(|h| self.own[h.index()] == 0.0)
        {
            return;
        }
        let first = self.shell.first_side(face).0;
        let heard = [0, 1, 2].map(|i| {
            let h = HalfEdgeId(first + i);
            (self.odds(h) / self.from_triangle[h.index()]).min(MAX_ODDS)
        });
        for i in 0..3 {
            let (a, b) = (heard[(i + 1) % 3], heard[(i + 2) % 3]);
            let odds = (1.0 + MIDDLE * (a + b)) / (ALONE + a + b + MIDDLE * a * b);
            damp(&mut self.from_triangle[first as usize + i], odds);
        }
    }

    /// Sums over the number of edges that are taken out, forwards and then backwards.
    fn update_vertex(&mut self, vertex: VertexId) {
        let mesh = self.shell.half_edges();
        let (mut open, mut count) = ([(HalfEdgeId(0), 0.0); MAX_VALENCE], 0);
        // On a border three edges are as regular as four inside, and `fan` leaves one out.
        let mut valence = 2 * usize::from(mesh.is_boundary(vertex));
        for h in mesh.fan(vertex) {
            valence += 1;
            if valence > MAX_VALENCE {
                return;
            }
            if self.own[h.index()] > 0.0 {
                let odds = (self.odds(h) / self.from_vertex[h.index()]).min(MAX_ODDS);
                open[count] = (h, odds / (1.0 + odds));
                count += 1;
            }
        }
        if count == 0 {
            return;
        }
        let mut before = [[0.0_f32; MAX_VALENCE + 1]; MAX_VALENCE + 1];
        before[0][0] = 1.0;
        for (i, &(_, chance)) in open[..count].iter().enumerate() {
            for taken in 0..=i {
                before[i + 1][taken] += (1.0 - chance) * before[i][taken];
                before[i + 1][taken + 1] = chance * before[i][taken];
            }
        }
        let mut after: [f32; MAX_VALENCE + 1] = std::array::from_fn(|taken| {
            VALENCES[valence.saturating_sub(taken).min(VALENCES.len() - 1)]
        });
        for (i, &(h, chance)) in open[..count].iter().enumerate().rev() {
            let (mut stays, mut goes) = (0.0, 0.0);
            for taken in 0..=i {
                stays += before[i][taken] * after[taken];
                goes += before[i][taken] * after[taken + 1];
                after[taken] += chance * (after[taken + 1] - after[taken]);
            }
            damp(&mut self.from_vertex[h.index()], goes / stays);
        }
    }

    /// Moves each edge's own odds towards what is believed of it, so that ties are decided.
    fn reinforce(&mut self) {
        for [h, twin] in self.shell.inner_edges() {
            if self.own[h.index()] > 0.0 {
                let odds = self.own[h.index()] * self.odds(h).clamp(1e-3, 1e3).powf(REINFORCEMENT);
                let odds = odds.clamp(1.0 / MAX_ODDS, MAX_ODDS);
                (self.own[h.index()], self.own[twin.index()]) = (odds, odds);
            }
        }
    }
}

/// Moves a message half way, so that it does not oscillate.
fn damp(message: &mut f32, odds: f32) {
    *message = (*message * odds.clamp(1.0 / MAX_ODDS, MAX_ODDS)).sqrt();
}
