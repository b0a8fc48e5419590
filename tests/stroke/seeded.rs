//! Seeded strokes, from what a hand draws to what is meant to break a cutter.

use std::f64::consts::TAU;

use marume::camera::Camera;
use marume::glam::{DVec2, DVec3};
use marume::mesh::edit::EditMesh;
use marume::mesh::{Bounds, FaceId, VertexId};
use marume::stroke::Stroke;

use crate::support::Random;

fn any_heading(random: &mut Random) -> DVec2 {
    DVec2::from_angle(random.range(0.0, TAU))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Across,
    Wavy,
    Corners,
    Loop,
    SelfCrossing,
    Scribble,
    ThroughVertices,
    AlongEdges,
    ZigzagInTriangle,
    RepeatedPoints,
    OnePoint,
    OffTheModel,
    /// The same stroke a second time.
    SameAgain,
    /// A second stroke that weaves along the first.
    NearlyAgain,
    /// A second stroke, from another view, that crosses the first.
    OverEarlier,
}

impl Kind {
    pub const ALL: [Self; 15] = [
        Self::Across,
        Self::Wavy,
        Self::Corners,
        Self::Loop,
        Self::SelfCrossing,
        Self::Scribble,
        Self::ThroughVertices,
        Self::AlongEdges,
        Self::ZigzagInTriangle,
        Self::RepeatedPoints,
        Self::OnePoint,
        Self::OffTheModel,
        Self::SameAgain,
        Self::NearlyAgain,
        Self::OverEarlier,
    ];
}

fn camera(bounds: Bounds, random: &mut Random) -> Camera {
    let away = random.vector().normalize() * bounds.diagonal() * random.range(1.0, 2.0);
    Camera::new(
        bounds.center() + away,
        bounds.center(),
        DVec3::Y,
        40.0,
        [800, 600],
    )
    .unwrap()
}

/// The strokes of one trial: two for the kinds that cut again, else one.
pub fn strokes(mesh: &EditMesh, bounds: Bounds, kind: Kind, random: &mut Random) -> Vec<Stroke> {
    let camera = camera(bounds, random);
    let anywhere = FaceId(random.below(mesh.face_count()) as u32);
    let middle = |face| mesh.triangle(face).into_iter().sum::<DVec3>() / 3.0;
    let hit = mesh.pick(camera.eye(), middle(anywhere) - camera.eye());
    let face = hit.map_or(anywhere, |hit| hit.face);
    let seen = |point| camera.project(point).unwrap();
    let (center, heading) = (seen(middle(face)), any_heading(random));
    let curve = |count: usize, shape: &dyn Fn(f64) -> DVec2| -> Vec<DVec2> {
        (0..count)
            .map(|i| center + heading.rotate(shape(i as f64 / count as f64)))
            .collect()
    };
    let (size, waves, count) = (
        random.range(15.0, 140.0),
        random.range(0.5, 3.0),
        40 + random.below(160),
    );
    let wave = |length: f64| {
        curve(count, &|t| {
            DVec2::new(
                length * (t - 0.5),
                0.3 * size * (TAU * waves * (t - 0.5)).sin(),
            )
        })
    };
    let points = match kind {
        Kind::Across => vec![center - 900.0 * heading, center + 900.0 * heading],
        Kind::Wavy => wave(4.0 * size),
        Kind::SameAgain | Kind::NearlyAgain | Kind::OverEarlier => wave(900.0),
        Kind::Corners => (0..4)
            .map(|_| center + any_heading(random) * size)
            .collect(),
        Kind::Loop => curve(count, &|t| {
            DVec2::from_angle(TAU * t) * size * (0.6 + 0.15 * (3.0 * TAU * t).sin())
        }),
        Kind::SelfCrossing => curve(count, &|t| {
            DVec2::new((TAU * t).cos(), 0.5 * (2.0 * TAU * t).sin()) * size
        }),
        Kind::Scribble => (0..24)
            .map(|_| center + any_heading(random) * size * random.unit())
            .collect(),
        Kind::ThroughVertices => walk(mesh, face, heading, &camera)
            .step_by(3)
            .map(seen)
            .collect(),
        Kind::AlongEdges => walk(mesh, face, heading, &camera).map(seen).collect(),
        Kind::ZigzagInTriangle => {
            let [a, b, c] = mesh.triangle(face);
            let zigzag = (0..20).map(|i| {
                [b, c][i % 2]
                    .lerp(a, random.unit())
                    .lerp(middle(face), 0.05)
            });
            zigzag.map(seen).collect()
        }
        // As a slow mouse gives them: whole pixels, many times each.
        Kind::RepeatedPoints => wave(size).iter().flat_map(|p| [p.round(); 3]).collect(),
        Kind::OnePoint => vec![[center, seen(mesh.triangle(face)[0])][random.below(2)]],
        Kind::OffTheModel => wave(size).iter().map(|p| p + heading * 3000.0).collect(),
    };
    let mut first = Stroke::new(camera, points);
    first.closed = match kind {
        Kind::Loop => true,
        Kind::Corners | Kind::SelfCrossing | Kind::Scribble | Kind::ZigzagInTriangle => {
            random.unit() < 0.5
        }
        _ => false,
    };
    let second = match kind {
        Kind::SameAgain => first.clone(),
        Kind::NearlyAgain => Stroke::new(
            camera,
            first
                .points
                .iter()
                .map(|p| p.position_px + any_heading(random)),
        ),
        Kind::OverEarlier => {
            let camera = self::camera(bounds, random);
            let (center, heading) = (camera.project(middle(face)).unwrap(), any_heading(random));
            Stroke::new(camera, [center - 900.0 * heading, center + 900.0 * heading])
        }
        _ => return vec![first],
    };
    vec![first, second]
}

/// The positions along a path of edges that starts at a face and keeps to a heading in the picture.
fn walk(
    mesh: &EditMesh,
    start: FaceId,
    heading: DVec2,
    camera: &Camera,
) -> impl Iterator<Item = DVec3> {
    let progress = |v: &VertexId| camera.project(mesh.position(*v)).unwrap().dot(heading);
    let onward = move |vertex: &VertexId| {
        let around = super::measure::faces(mesh)
            .map(|f| mesh.face(f))
            .filter(|f| f.contains(vertex));
        let best = around
            .flatten()
            .max_by(|a, b| progress(a).total_cmp(&progress(b)));
        best.filter(|best| best != vertex)
    };
    let path: Vec<_> = std::iter::successors(Some(mesh.face(start)[0]), onward)
        .take(16)
        .collect();
    path.into_iter().map(|vertex| mesh.position(vertex))
}
