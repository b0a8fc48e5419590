//! `Box`, `Cone`, `Cylinder` and `Sphere` as closed polygon meshes, mapped as the standard says.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3, Vec2};

use super::node::{Node, Units};
use crate::io::polygons::Polygons;
use crate::io::source::Parsed;

/// Segments round the axis. A multiple of 4 makes the bounds exact; the area is within 0.4%.
const SEGMENTS: u32 = 48;

pub(super) fn cuboid(node: &Node, units: Units) -> Parsed<Polygons> {
    let size = node.vec3("size", 2.0 / units.metres)?;
    let corner =
        |bits: u32| size * DVec3::from([0, 1, 2].map(|axis| f64::from(bits >> axis & 1) - 0.5));
    let mut polygons = Polygons {
        positions: (0..8).map(corner).collect(),
        ..Polygons::default()
    };
    // Front, back, left, right, top and bottom, each from the texture's bottom left.
    for face in [
        [4, 5, 7, 6],
        [1, 0, 2, 3],
        [0, 4, 6, 2],
        [5, 1, 3, 7],
        [6, 7, 3, 2],
        [0, 1, 5, 4],
    ] {
        polygons.add_mapped_face(
            face.into_iter()
                .zip([Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y]),
        );
    }
    Ok(polygons)
}

/// A cone, a cylinder or a sphere about the y axis.
pub(super) fn revolved(node: &Node, units: Units) -> Parsed<Polygons> {
    let length = |field, default_metres: f64| node.number(field, default_metres / units.metres);
    let (radius, top) = (
        length(
            if node.kind == "Cone" {
                "bottomRadius"
            } else {
                "radius"
            },
            1.0,
        )?,
        0.5 * length("height", 2.0)?,
    );
    // The radius and height of each ring, from the bottom up.
    let profile = match &*node.kind {
        "Cone" => vec![DVec2::new(radius, -top), DVec2::new(0.0, top)],
        "Cylinder" => vec![DVec2::new(radius, -top), DVec2::new(radius, top)],
        _ => {
            let rings = SEGMENTS / 2;
            let between =
                (1..rings).map(|k| DVec2::from_angle(PI * (f64::from(k) / f64::from(rings) - 0.5)));
            [-DVec2::Y]
                .into_iter()
                .chain(between)
                .chain([DVec2::Y])
                .map(|p| radius * p)
                .collect()
        }
    };
    // The seam is at the back, and the segments run anticlockwise seen from above.
    let direction = |segment: u32| {
        let (sin, cos) = (TAU * f64::from(segment) / f64::from(SEGMENTS)).sin_cos();
        DVec3::new(-sin, 0.0, -cos)
    };
    let (mut polygons, mut rings) = (Polygons::default(), Vec::new());
    for point in &profile {
        let count = if point.x == 0.0 { 1 } else { SEGMENTS };
        rings.push((polygons.positions.len() as u32, count));
        polygons
            .positions
            .extend((0..count).map(|k| (point.x * direction(k)).with_y(point.y)));
    }
    let vertex = |ring: usize, segment: u32| rings[ring].0 + segment % rings[ring].1;
    let last = rings.len() - 1;
    for ring in (0..last).filter(|_| node.flag("side", true)) {
        for k in 0..SEGMENTS {
            let quad = [(ring, k), (ring, k + 1), (ring + 1, k + 1), (ring + 1, k)];
            polygons.add_mapped_face(quad.map(|(ring, k)| {
                (
                    vertex(ring, k),
                    Vec2::new(k as f32 / SEGMENTS as f32, ring as f32 / last as f32),
                )
            }));
        }
    }
    let cap = |ring: usize, up: f32| {
        (0..SEGMENTS).map(move |k| {
            let outward = direction(k).as_vec3();
            (
                vertex(ring, k),
                0.5 + 0.5 * Vec2::new(outward.x, -up * outward.z),
            )
        })
    };
    if rings[0].1 > 1 && node.flag("bottom", true) {
        polygons.add_mapped_face(cap(0, -1.0).rev());
    }
    if rings[last].1 > 1 && node.flag("top", true) {
        polygons.add_mapped_face(cap(last, 1.0));
    }
    Ok(polygons)
}
