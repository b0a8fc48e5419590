//! Inverse rounding: the lattice whose surface vertices are a mesh's vertices.
//!
//! Wakita, Yajima, Harada, Toriya and Chiyokura 2001. Surface vertices are linear in the lattice's,
//! P = K V, and K is never written down: it is applied by rounding on the GPU, so every rule for
//! boundaries, creases and weights is the kernels' own. Plain iteration would do for
//! [`Scheme::Lattice`](super::Scheme), whose K is diagonally dominant. Catmull-Clark's is not, so
//! the steps are those of the generalised conjugate residual method (Eisenstat, Elman and Schultz
//! 1983), under which the residual never grows.

use glam::{DVec3, Vec3};

use super::cage::Cage;
use super::{Lattice, Scheme, Surface};
use crate::gpu::{Binding, Gpu, Stages};
use crate::mesh::repair::{Fault, Manifold, Repair, Repairs};
use crate::mesh::{Attribute, Mesh, VertexId};
use crate::{Error, Result};

/// The miss, as a share of the diagonal, at which the search stops: a few steps of f32.
const AIM: f64 = 5e-7;
/// The greatest miss that counts as success.
const TOLERANCE: f64 = 1e-5;
/// Directions kept before a restart, and restarts. Each direction costs 24 bytes a vertex.
const DIRECTIONS: usize = 24;
const RESTARTS: usize = 40;
/// How often the faces may change. Each time more are triangles, which never change again.
const ATTEMPTS: usize = 8;

shared_struct!(
    "kernels/lattice/unround/points.wgsl",
    struct VertexPoint {
        vertex: u32,
        point: u32,
    }
);

/// What [`unround`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Unrounded {
    /// The given lattice with its vertices moved. They keep their numbers.
    pub lattice: Lattice,
    /// For each vertex added after the given ones, the given one that it is a copy of.
    pub copies: Vec<VertexId>,
    /// The farthest that a surface vertex is from its target, as a share of the diagonal.
    pub error: f64,
    /// What rounding has to mend in the given lattice.
    pub repairs: Vec<Repair>,
}

/// Moves the vertices of `target` so that its surface passes through where they were.
///
/// The scheme, controls, texture coordinates, colours and materials stay; unused vertices do not
/// move. Faces stay too, except in two cases where no answer would exist otherwise. Then the
/// repairs of [`Surface::new`] are made for good:
///
/// - Separate fans meet at a vertex. Each has its own surface vertex, so each gets its own copy.
/// - Moving the vertices changes which faces are concave enough to be cut up.
///
/// # Errors
/// As [`Surface::new`], and if no lattice comes within 1e-5 of the diagonal. That happens with
/// Catmull-Clark, whose limit points cannot all be chosen freely on some meshes, such as a cube.
#[doc(alias = "interpolation", alias = "inverse subdivision")]
pub fn unround(gpu: &Gpu, target: &Lattice) -> Result<Unrounded> {
    let (mut target, mut copies) = (target.clone(), Vec::new());
    let mut rounding = Rounding::new(gpu, &target)?;
    let repairs = rounding.surface.repairs().to_vec();
    let diagonal = target.mesh().bounds().map_or(0.0, |b| b.diagonal());
    let mut positions = target.mesh().positions().to_vec();
    let mut lattice = target.clone();
    let mut worst = (0, f64::INFINITY);
    for attempt in 0..ATTEMPTS {
        let has = |rounding: &Rounding, fault| {
            rounding.surface.repairs().iter().any(|r| r.fault == fault)
        };
        if attempt > 0 || has(&rounding, Fault::PinchedVertex) {
            let sources;
            (lattice, sources) = mended(&lattice)?;
            let mut wanted = target.mesh().positions().to_vec();
            let given = wanted.len() - copies.len();
            for source in sources {
                wanted.push(wanted[source.index()]);
                copies.push(
                    source
                        .index()
                        .checked_sub(given)
                        .map_or(source, |i| copies[i]),
                );
            }
            positions = lattice.mesh().positions().to_vec();
            target = lattice.clone();
            target.set_positions(wanted)?;
            rounding = Rounding::new(gpu, &lattice)?;
        }
        let wanted = target.mesh().positions();
        worst = rounding.solve(wanted, &mut positions, AIM * diagonal)?;
        let pinched = has(&rounding, Fault::PinchedVertex);
        if worst.1 > TOLERANCE * diagonal && !pinched {
            break;
        }
        // Repairs depend on the positions, so the proof is a surface built from the answer.
        lattice.set_positions(positions.clone())?;
        rounding = Rounding::new(gpu, &lattice)?;
        worst = farthest(&rounding.misses(wanted, &positions)?, rounding.unit());
        if worst.1 <= TOLERANCE * diagonal && !has(&rounding, Fault::PinchedVertex) {
            let error = if diagonal > 0.0 {
                worst.1 / diagonal
            } else {
                0.0
            };
            return Ok(Unrounded {
                lattice,
                copies,
                error,
                repairs,
            });
        }
    }
    let hint = match target.scheme() {
        Scheme::Lattice => "",
        _ => "; the lattice scheme can pass through any vertices",
    };
    Err(Error::Invalid(format!(
        "no lattice was found whose surface passes through these vertices: \
         the best misses vertex {} by {:.2e} of the diagonal{hint}",
        worst.0,
        worst.1 / diagonal
    )))
}

/// A surface, and the dispatches that gather its surface vertices.
struct Rounding {
    surface: Surface,
    gather: Stages,
    rounded: wgpu::Buffer,
    used: Vec<bool>,
}

fn dot(a: &[Vec3], b: &[Vec3]) -> f64 {
    a.iter().zip(b).map(|(a, b)| f64::from(a.dot(*b))).sum()
}

fn add_scaled(sum: &mut [Vec3], times: f64, other: &[Vec3]) {
    (sum.iter_mut().zip(other)).for_each(|(sum, other)| *sum += times as f32 * *other);
}

/// The longest of some vectors in the net's units, and its length in the model's.
fn farthest(vectors: &[Vec3], unit: f64) -> (usize, f64) {
    let lengths = vectors.iter().map(|v| f64::from(v.length()) * unit);
    (lengths.enumerate().max_by(|a, b| a.1.total_cmp(&b.1))).unwrap_or_default()
}

impl Rounding {
    fn new(gpu: &Gpu, lattice: &Lattice) -> Result<Self> {
        let surface = Surface::new(gpu, lattice)?;
        let rounded = gpu.zeroed(
            "surface vertices",
            surface.positions().size(),
            wgpu::BufferUsages::empty(),
        );
        let (mut gather, mut used) = (
            Stages::default(),
            vec![false; lattice.mesh().positions().len()],
        );
        for (part, net) in &surface.0.parts {
            let (cage, mesh) = (part.cage(lattice), &part.manifold.half_edges);
            let records: Vec<_> = (part.drawn_faces().flat_map(|face| mesh.sides(face)))
                .filter(|&h| !std::mem::replace(&mut used[cage.source(h).index()], true))
                .map(|h| VertexPoint {
                    vertex: cage.source(h).0,
                    point: mesh.origin(h).0,
                })
                .collect();
            let table = gpu.table("vertex points", &records);
            gather.push(records.len(), || {
                let entry = (
                    wgsl!("kernels/lattice/unround/points.wgsl"),
                    "surface_points",
                );
                net.reader(
                    gpu,
                    entry,
                    &[],
                    &[Binding::Read(&table), Binding::Write(&rounded)],
                )
            });
        }
        Ok(Self {
            surface,
            gather,
            rounded,
            used,
        })
    }

    fn unit(&self) -> f64 {
        self.surface.0.unit.into()
    }

    /// K times some positions, in the net's units. Unused vertices give zero.
    fn apply(&self, positions: &[Vec3]) -> Result<Vec<Vec3>> {
        let (gpu, unit) = (&self.surface.0.gpu, self.surface.0.unit);
        let scaled: Vec<_> = positions.iter().map(|&p| p * unit).collect();
        (gpu.queue()).write_buffer(self.surface.positions(), 0, bytemuck::cast_slice(&scaled));
        gpu.submit(|encoder| {
            self.surface.round(encoder);
            self.gather.encode(encoder, "surface vertices");
        });
        gpu.read(&self.rounded, positions.len())
    }

    /// From each surface vertex to where it is wanted, in the net's units.
    fn misses(&self, wanted: &[DVec3], positions: &[DVec3]) -> Result<Vec<Vec3>> {
        let local = |points: &[DVec3]| -> Vec<Vec3> {
            let local = |(&p, &used): (&DVec3, &bool)| match used {
                true => ((p - self.surface.origin()) / self.unit()).as_vec3(),
                false => Vec3::ZERO,
            };
            points.iter().zip(&self.used).map(local).collect()
        };
        let mut misses = local(wanted);
        add_scaled(&mut misses, -1.0, &self.apply(&local(positions))?);
        Ok(misses)
    }

    /// Improves `positions` until no miss is over `aim` or progress stops. Returns the worst miss.
    fn solve(&self, wanted: &[DVec3], positions: &mut [DVec3], aim: f64) -> Result<(usize, f64)> {
        let mut misses = self.misses(wanted, positions)?;
        for _ in 0..RESTARTS {
            let before = dot(&misses, &misses);
            // Pairs of a step and its effect on the surface. The effects are orthonormal.
            let mut directions: Vec<[Vec<Vec3>; 2]> = Vec::new();
            while directions.len() < DIRECTIONS {
                let size = farthest(&misses, 1.0).1;
                if size * self.unit() <= aim.max(f64::from(f32::MIN_POSITIVE)) {
                    break;
                }
                // At full size, since the kernels' rounding errors do not shrink with their input.
                let mut step: Vec<_> = misses.iter().map(|&miss| miss / size as f32).collect();
                let mut effect = self.apply(&step)?;
                for [earlier_step, earlier_effect] in &directions {
                    let share = dot(&effect, earlier_effect);
                    add_scaled(&mut step, -share, earlier_step);
                    add_scaled(&mut effect, -share, earlier_effect);
                }
                // What is left may be noise, from a step that K maps to nothing.
                let length = dot(&effect, &effect).sqrt();
                if length <= 1e-4 * dot(&step, &step).sqrt().max(1.0) {
                    break;
                }
                (step.iter_mut().chain(&mut effect)).for_each(|v| *v /= length as f32);
                let amount = dot(&misses, &effect);
                add_scaled(&mut misses, -amount, &effect);
                for (position, step) in positions.iter_mut().zip(&step) {
                    *position += step.as_dvec3() * (amount * self.unit());
                }
                directions.push([step, effect]);
            }
            misses = self.misses(wanted, positions)?;
            if farthest(&misses, self.unit()).1 <= 2.0 * aim
                || dot(&misses, &misses) > 0.95 * before
            {
                break;
            }
        }
        Ok(farthest(&misses, self.unit()))
    }
}

/// The lattice as rounding repairs it, and the vertices that were copied for fans of their own.
fn mended(lattice: &Lattice) -> Result<(Lattice, Vec<VertexId>)> {
    let given = lattice.mesh();
    let manifold = &Manifold::new(
        given,
        lattice.scheme() == Scheme::Lattice,
        &mut Repairs::default(),
    );
    let (cage, half_edges) = (Cage { lattice, manifold }, &manifold.half_edges);
    let (mut taken, mut copies) = (vec![false; given.positions().len()], Vec::new());
    let number = |fan| {
        let source = cage.source(half_edges.outgoing(fan));
        if !std::mem::replace(&mut taken[source.index()], true) {
            return source;
        }
        copies.push(source);
        VertexId((taken.len() + copies.len() - 1) as u32)
    };
    let numbers: Vec<_> = half_edges.vertices().map(number).collect();
    let origin = |h| numbers[half_edges.origin(h).index()];

    fn extended<T: Copy>(values: &[T], copies: &[VertexId]) -> Vec<T> {
        let copied = copies.iter().map(|v| &values[v.index()]);
        values.iter().chain(copied).copied().collect()
    }
    fn carried<T: Copy>(
        attribute: &Attribute<T>,
        corners: &[u32],
        copies: &[VertexId],
    ) -> Attribute<T> {
        match attribute {
            Attribute::PerVertex(values) => Attribute::PerVertex(extended(values, copies)),
            Attribute::PerCorner { values, indices } => Attribute::PerCorner {
                values: values.clone(),
                indices: corners.iter().map(|&c| indices[c as usize]).collect(),
            },
        }
    }
    let faces = half_edges
        .faces()
        .map(|face| half_edges.sides(face).map(origin));
    let mut mesh = Mesh::new(extended(given.positions(), &copies), faces)?;
    mesh.set_uvs(given.uvs().map(|a| carried(a, &manifold.corners, &copies)))?;
    mesh.set_colors(
        given
            .colors()
            .map(|a| carried(a, &manifold.corners, &copies)),
    )?;
    let of_faces = manifold
        .faces
        .iter()
        .filter_map(|face| given.face_materials().get(face.index()));
    mesh.set_materials(given.materials().to_vec(), of_faces.copied().collect())?;

    let mut mended = Lattice::new(mesh);
    mended.set_scheme(lattice.scheme());
    for h in half_edges.half_edges() {
        mended.edit_vertex(origin(h), |shape| *shape = lattice.vertex(cage.source(h)))?;
        mended.edit_edge(origin(h), origin(half_edges.next(h)), |shape| {
            *shape = cage.edge_shape(h)
        })?;
    }
    Ok((mended, copies))
}
