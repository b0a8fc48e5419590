//! Half-edge traversal of an [`EditMesh`], and the measures of one triangle.

use glam::DVec3;

use super::{Corner, EdgeKind, EditMesh};
use crate::mesh::half_edge::{HalfEdgeId, NO_TWIN};
use crate::mesh::{FaceId, VertexId};
use crate::{Error, Result};

/// Normal to a triangle, and twice as long as its area.
#[inline]
pub(crate) fn area_vector([a, b, c]: [DVec3; 3]) -> DVec3 {
    (b - a).cross(c - a)
}

/// The sine of a triangle's least angle: 0 without area, and 0.87 at best.
pub(crate) fn least_sine(corners @ [a, b, c]: [DVec3; 3]) -> f64 {
    let [x, y, z] = [a - b, b - c, c - a].map(DVec3::length_squared);
    let longest_two = (x * y).max(y * z).max(z * x).max(f64::MIN_POSITIVE);
    (area_vector(corners).length_squared() / longest_two).sqrt()
}

/// Whether a triangle has so little area that its normal is noise.
pub(crate) fn is_flat(corners: [DVec3; 3]) -> bool {
    least_sine(corners) < 1e-9
}

impl HalfEdgeId {
    /// Which corner of its triangle this starts at.
    #[inline]
    pub(crate) fn corner(self) -> usize {
        self.index() % 3
    }
}

impl EditMesh {
    pub(crate) fn half_edges(&self) -> impl Iterator<Item = HalfEdgeId> + use<> {
        (0..3 * self.faces.len() as u32).map(HalfEdgeId)
    }

    #[inline]
    pub(crate) fn sides(&self, face: FaceId) -> [HalfEdgeId; 3] {
        let first = 3 * face.0;
        [
            HalfEdgeId(first),
            HalfEdgeId(first + 1),
            HalfEdgeId(first + 2),
        ]
    }

    #[inline]
    pub(crate) fn face_of(&self, h: HalfEdgeId) -> FaceId {
        FaceId(h.0 / 3)
    }

    #[inline]
    pub(crate) fn next(&self, h: HalfEdgeId) -> HalfEdgeId {
        HalfEdgeId(if h.corner() == 2 { h.0 - 2 } else { h.0 + 1 })
    }

    #[inline]
    pub(crate) fn prev(&self, h: HalfEdgeId) -> HalfEdgeId {
        HalfEdgeId(if h.corner() == 0 { h.0 + 2 } else { h.0 - 1 })
    }

    #[inline]
    pub(crate) fn twin(&self, h: HalfEdgeId) -> Option<HalfEdgeId> {
        Some(self.faces[h.index() / 3].twins[h.corner()]).filter(|&twin| twin != NO_TWIN)
    }

    /// The lower of `h` and its twin, which stands for their edge.
    #[inline]
    pub(crate) fn edge(&self, h: HalfEdgeId) -> HalfEdgeId {
        h.min(self.faces[h.index() / 3].twins[h.corner()])
    }

    #[inline]
    pub(crate) fn origin(&self, h: HalfEdgeId) -> VertexId {
        self.faces[h.index() / 3].vertices[h.corner()]
    }

    #[inline]
    pub(crate) fn target(&self, h: HalfEdgeId) -> VertexId {
        self.origin(self.next(h))
    }

    #[inline]
    pub(crate) fn ends(&self, h: HalfEdgeId) -> [VertexId; 2] {
        [self.origin(h), self.target(h)]
    }

    /// The positions of [`Self::ends`].
    #[inline]
    pub(crate) fn segment(&self, h: HalfEdgeId) -> [DVec3; 2] {
        [self.position(self.origin(h)), self.position(self.target(h))]
    }

    pub(crate) fn kind(&self, h: HalfEdgeId) -> EdgeKind {
        self.faces[h.index() / 3].kinds[h.corner()]
    }

    /// The attributes at the start of `h`.
    pub(crate) fn corner(&self, h: HalfEdgeId) -> Corner {
        let corners = self.corners.get(h.index() / 3);
        corners.map_or_else(Corner::default, |corners| corners[h.corner()])
    }

    /// Whether the edge bounds the mesh, a material, a texture chart, a colour or a feature.
    pub(crate) fn is_border(&self, h: HalfEdgeId) -> bool {
        let Some(twin) = self.twin(h) else {
            return true;
        };
        let [here, there] = [h, twin].map(|h| &self.faces[h.index() / 3]);
        let jumps = |a, b| !self.corner(a).looks_like(self.corner(self.next(b)));
        self.kind(h) == EdgeKind::Feature
            || (here.material, here.painted) != (there.material, there.painted)
            || !self.corners.is_empty() && (jumps(h, twin) || jumps(twin, h))
    }

    /// The half-edges that leave a vertex, one for each face around it.
    #[inline]
    pub(crate) fn fan(&self, vertex: VertexId) -> impl Iterator<Item = HalfEdgeId> {
        self.fan_from(self.vertices[vertex.index()].outgoing)
    }

    /// Turns anticlockwise from `first`, and then clockwise if that ends at a boundary.
    #[inline]
    pub(super) fn fan_from(&self, first: HalfEdgeId) -> impl Iterator<Item = HalfEdgeId> {
        let clockwise = |h| self.twin(h).map(|twin| self.next(twin));
        let mut turned_back = false;
        std::iter::successors(Some(first), move |&h| {
            if turned_back {
                return clockwise(h);
            }
            let Some(ahead) = self.twin(self.prev(h)) else {
                turned_back = true;
                return clockwise(first);
            };
            (ahead != first).then_some(ahead)
        })
    }

    /// Each neighbour of a vertex, and a half-edge between the two that may run either way.
    pub(crate) fn spokes(&self, vertex: VertexId) -> impl Iterator<Item = (VertexId, HalfEdgeId)> {
        self.fan(vertex).flat_map(|h| {
            let prev = self.prev(h);
            let last = self.twin(prev).is_none().then(|| (self.origin(prev), prev));
            std::iter::once((self.target(h), h)).chain(last)
        })
    }

    /// A half-edge between two vertices. It starts at `from` unless the edge has only the other.
    pub(crate) fn between(&self, from: VertexId, to: VertexId) -> Option<HalfEdgeId> {
        self.spokes(from)
            .find(|spoke| spoke.0 == to)
            .map(|spoke| spoke.1)
    }

    /// Checks the whole half-edge structure. No edit should ever make this fail.
    ///
    /// # Errors
    /// If twins disagree, a triangle repeats a vertex, a position is not finite, or the faces at a
    /// vertex are not one fan.
    pub fn check(&self) -> Result<()> {
        let broken = |what: &str, id: u32| Err(Error::Invalid(format!("{what} {id} is broken")));
        let mut valences = vec![0; self.vertex_count()];
        for h in self.half_edges() {
            let [from, to] = self.ends(h);
            let agrees = |twin| {
                self.twin(twin) == Some(h)
                    && self.ends(twin) == [to, from]
                    && self.kind(twin) == self.kind(h)
            };
            if from == to || !self.twin(h).is_none_or(agrees) {
                return broken("face", self.face_of(h).0);
            }
            valences[from.index()] += 1;
        }
        for (vertex, valence) in (0..).map(VertexId).zip(valences) {
            let fan = self.fan(vertex).filter(|&h| self.origin(h) == vertex);
            if valence == 0 || fan.count() != valence || !self.position(vertex).is_finite() {
                return broken("vertex", vertex.0);
            }
        }
        Ok(())
    }
}
