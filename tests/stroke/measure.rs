//! Plain measurements of meshes and strokes, which share no code with the product.

use marume::camera::Camera;
use marume::glam::{DVec2, DVec3};
use marume::mesh::edit::EditMesh;
use marume::mesh::{FaceId, Mesh};
use marume::stroke::{CutOptions, Stroke};

use crate::support::cone_volume;

pub fn options(through: bool, cap: bool) -> CutOptions {
    let mut options = CutOptions::default();
    (options.through, options.cap) = (through, cap);
    options
}

pub fn normal([a, b, c]: [DVec3; 3]) -> DVec3 {
    (b - a).cross(c - a)
}

pub fn least_angle_deg([a, b, c]: [DVec3; 3]) -> f64 {
    let angle = |u: DVec3, v: DVec3| u.cross(v).length().atan2(u.dot(v)).to_degrees();
    angle(b - a, c - a)
        .min(angle(a - b, c - b))
        .min(angle(a - c, b - c))
}

pub fn faces(mesh: &EditMesh) -> impl DoubleEndedIterator<Item = FaceId> + use<> {
    (0..mesh.face_count() as u32).map(FaceId)
}

/// The volume that some faces of a triangle mesh enclose.
pub fn volume(mesh: &Mesh, faces: &[FaceId]) -> f64 {
    let corners = |&face: &FaceId| [0, 1, 2].map(|k| mesh.positions()[mesh.face(face)[k].index()]);
    cone_volume(mesh.positions()[0], faces.iter().map(corners))
}

pub fn segment_distance([a, b]: [DVec3; 2], point: DVec3) -> f64 {
    let t = (point - a).dot(b - a) / a.distance_squared(b).max(1e-300);
    point.distance(a.lerp(b, t.clamp(0.0, 1.0)))
}

/// The stroke's segments in the picture; a single point is one of no length.
pub fn segments(stroke: &Stroke) -> Vec<[DVec2; 2]> {
    let mut points: Vec<_> = stroke.points.iter().map(|p| p.position_px).collect();
    points.push(points[if stroke.closed { 0 } else { points.len() - 1 }]);
    points.windows(2).map(|pair| [pair[0], pair[1]]).collect()
}

/// How long a pixel is at the depth of a point.
pub fn pixel_at(camera: &Camera, point: DVec3) -> f64 {
    let depth = (point - camera.eye()).dot((camera.target() - camera.eye()).normalize());
    2.0 * depth * (camera.fov().to_radians() / 2.0).tan() / f64::from(camera.size()[1])
}

/// How far a point is from the stroke, parallel to the screen and in the model's units.
pub fn stroke_distance(stroke: &Stroke, point: DVec3) -> f64 {
    let seen = stroke.camera.project(point).unwrap().extend(0.0);
    let gaps = segments(stroke)
        .into_iter()
        .map(|s| segment_distance(s.map(|p| p.extend(0.0)), seen));
    gaps.fold(f64::INFINITY, f64::min) * pixel_at(&stroke.camera, point)
}

/// On the z axis, 4 from the origin, with 200 pixels to the unit there.
pub fn front() -> Camera {
    let fov = 2.0 * (1.5_f64 / 4.0).atan().to_degrees();
    Camera::new(DVec3::Z * 4.0, DVec3::ZERO, DVec3::Y, fov, [800, 600]).unwrap()
}

/// A stroke from [`front`] over points of the plane z = 0.
pub fn drawn(points: impl IntoIterator<Item = [f64; 2]>, closed: bool) -> Stroke {
    let pixel = |[x, y]: [f64; 2]| DVec2::new(400.0 + 200.0 * x, 300.0 - 200.0 * y);
    let mut stroke = Stroke::new(front(), points.into_iter().map(pixel));
    stroke.closed = closed;
    stroke
}

pub fn circle([x, y]: [f64; 2], radius: f64) -> Stroke {
    let point = |i| DVec2::new(x, y) + DVec2::from_angle(f64::from(i * 4).to_radians()) * radius;
    drawn((0..90).map(|i| point(i).to_array()), true)
}

/// The square from -1 to 1 in the plane z = 0, as `n` by `n` quads.
pub fn sheet(n: u32) -> Mesh {
    let at = |i: u32| 2.0 * f64::from(i) / f64::from(n) - 1.0;
    let positions = (0..=n).flat_map(|j| (0..=n).map(move |i| DVec3::new(at(i), at(j), 0.0)));
    let firsts = (0..n).flat_map(|j| (0..n).map(move |i| j * (n + 1) + i));
    Mesh::new(
        positions.collect(),
        firsts.map(|v| [v, v + 1, v + n + 2, v + n + 1]),
    )
    .unwrap()
}

/// Cubes about the origin, of `n` by `n` quads a side, with each point then moved by `shape`. A
/// negative half side gives one that faces inwards: a cavity.
pub fn cubes(n: u32, half_sides: &[f64], shape: impl Fn(DVec3) -> DVec3) -> Mesh {
    let (side, mut positions, mut faces) = (sheet(n), Vec::new(), Vec::new());
    for &half in half_sides {
        for (axis, sign) in (0..3).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]) {
            let first = positions.len() as u32;
            faces.extend(
                side.faces()
                    .map(|f| f.iter().map(|v| first + v.0).collect::<Vec<_>>()),
            );
            positions.extend(side.positions().iter().map(|p| {
                let mut xyz = if sign > 0.0 {
                    [p.x, p.y, 1.0]
                } else {
                    [p.y, p.x, -1.0]
                };
                xyz.rotate_left(axis);
                shape(DVec3::from(xyz)) * half
            }));
        }
    }
    Mesh::new(positions, faces).unwrap().welded()
}

pub fn ball(n: u32) -> Mesh {
    cubes(n, &[1.0], DVec3::normalize)
}

/// The mesh after one cut.
pub fn after_cut(mesh: &Mesh, stroke: &Stroke, through: bool, cap: bool) -> Mesh {
    let mut mesh = EditMesh::new(mesh).unwrap();
    marume::stroke::cut(&mut mesh, stroke, &options(through, cap)).unwrap();
    mesh.check().unwrap();
    mesh.to_mesh().unwrap()
}

/// Vertices, less edges, plus faces: 2 for each closed piece, less 2 for each handle.
pub fn euler(mesh: &Mesh) -> i64 {
    (mesh.positions().len() + mesh.face_count()) as i64 - mesh.census().edges as i64
}

#[track_caller]
pub fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!(
        (value - expected).abs() <= tolerance,
        "{value} is not within {tolerance} of {expected}"
    );
}
