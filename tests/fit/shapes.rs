//! Fits of shapes whose surfaces are known in closed form.

use std::collections::HashMap;

use marume::fit::{Fitted, Goal, Options, fit, surface_mesh};
use marume::glam::{DVec3, Vec4, dvec2, dvec3};
use marume::lattice::{Surface, shapes};
use marume::mesh::{Attribute, FaceId, Mesh, VertexId};

use crate::support::gpu;

fn fitted(mesh: &Mesh, vertices: usize, options: &Options) -> (Fitted, Mesh) {
    let fitted = fit(gpu(), mesh, Goal::Vertices(vertices), options, &|_| {}).unwrap();
    assert_eq!(fitted.lattice.mesh().positions().len(), vertices);
    assert_eq!(fitted.lattice.mesh().census().non_manifold_edges, 0);
    assert_eq!(fitted.folded_faces, 0);
    let surface = surface_mesh(gpu(), &fitted.lattice).unwrap();
    (fitted, surface)
}

fn euler(mesh: &Mesh) -> isize {
    (mesh.positions().len() + mesh.face_count()) as isize - mesh.census().edges as isize
}

fn largest(mesh: &Mesh, of: impl Fn(DVec3) -> f64) -> f64 {
    (mesh.positions().iter().map(|&p| of(p).abs())).fold(0.0, f64::max)
}

/// The graph of `height` over the unit square, as `n` by `n` quads.
pub fn terrain(n: u32, height: impl Fn(f64, f64) -> f64) -> Mesh {
    let grid = |n: u32| (0..n).flat_map(move |j| (0..n).map(move |i| (i, j)));
    let points = grid(n + 1).map(|(i, j)| dvec2(i.into(), j.into()) / f64::from(n));
    let quads = grid(n).map(|(i, j)| [0, 1, n + 2, n + 1].map(|step| j * (n + 1) + i + step));
    Mesh::new(points.map(|p| p.extend(height(p.x, p.y))).collect(), quads).unwrap()
}

pub fn waves(x: f64, y: f64) -> f64 {
    0.04 * (13.0 * x).sin() * (11.0 * y).cos()
}

#[test]
fn a_torus_far_from_the_origin_keeps_its_shape_genus_and_colours() {
    let center = dvec3(3e6, -5e6, 1e4);
    let mut scan = shapes::torus(96, 48).unwrap().into_mesh();
    let color = |p: DVec3| Vec4::new(0.5 + p.x as f32 / 3.0, 0.25, 0.5, 1.0);
    let colors = scan.positions().iter().map(|&p| color(p)).collect();
    scan.set_colors(Some(Attribute::PerVertex(colors))).unwrap();
    (scan.set_positions(scan.positions().iter().map(|p| p + center).collect())).unwrap();
    let (fitted, surface) = fitted(&scan, 120, &Options::default());

    let from_core = |p: DVec3| p - (p * dvec3(1.0, 0.0, 1.0)).normalize();
    let error = largest(&surface, |p| from_core(p - center).length() - 0.4);
    assert!(error < 0.01, "{error}");
    for face in surface.faces() {
        let [a, b, c] = [0, 1, 2].map(|i| surface.positions()[face[i].index()] - center);
        assert!((b - a).cross(c - a).normalize().dot(from_core(a) / 0.4) > 0.8);
    }
    let lattice = fitted.lattice.mesh();
    assert_eq!(
        (euler(lattice), fitted.lattice.shaped_edges().len()),
        (0, 0)
    );
    assert!(2 * lattice.faces().filter(|f| f.len() == 4).count() >= lattice.face_count());
    for (&p, &found) in (lattice.positions().iter()).zip(lattice.colors().unwrap().values()) {
        assert!(found.abs_diff_eq(color(p - center), 0.12));
    }
}

#[test]
fn a_finely_divided_cube_with_rounding_errors_becomes_its_eight_corners() {
    let side = terrain(12, |_, _| 0.0);
    let (mut points, mut faces) = (Vec::new(), Vec::new());
    for (axis, sign) in (0..3).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]) {
        let [u, v, w] = [0, 1, 2].map(|i| DVec3::AXES[(axis + i) % 3]);
        let (first, noise) = (points.len() as u32, 1e-12 * points.len() as f64);
        let place = |p: &DVec3| sign * (u * (p.x - 0.5) + w * 0.5) + v * (p.y - 0.5) + noise;
        points.extend(side.positions().iter().map(place));
        faces.extend(
            side.faces()
                .map(|f| Vec::from_iter(f.iter().map(|v| first + v.0))),
        );
    }
    let (fitted, surface) = fitted(&Mesh::new(points, faces).unwrap(), 8, &Options::default());
    assert_eq!(fitted.lattice.shaped_edges().len(), 12);
    assert!(largest(fitted.lattice.mesh(), |p| p.abs().min_element() - 0.5) < 1e-4);
    assert!(largest(&surface, |p| p.abs().max_element() - 0.5) < 1e-4);
}

#[test]
fn holes_cuts_and_damage_are_kept_or_mended() {
    let sheet = terrain(40, |_, _| 0.0);
    let middle = |face: &[VertexId]| {
        face.iter()
            .map(|v| sheet.positions()[v.index()])
            .sum::<DVec3>()
            / 4.0
    };
    let in_hole = |p: DVec3| (p - dvec3(0.25, 0.5, 0.0)).abs().max_element() < 0.1;
    // The right half uses copies of the vertices, so most of both sets are unused.
    let copies = sheet.positions().len() as u32;
    let mut faces: Vec<Vec<u32>> = (sheet.faces().filter(|f| !in_hole(middle(f))))
        .map(|f| {
            f.iter()
                .map(|v| v.0 + copies * u32::from(middle(f).x > 0.5))
                .collect()
        })
        .collect();
    faces.extend([faces[0].clone(), vec![5, 5, 6]]);
    let mut options = Options::default();
    options.quads = false;
    let (fitted, surface) = fitted(
        &Mesh::new(sheet.positions().repeat(2), faces).unwrap(),
        30,
        &options,
    );
    let lattice = fitted.lattice.mesh();
    assert!(lattice.faces().all(|face| face.len() == 3));
    assert_eq!((lattice.census().components, euler(lattice)), (2, 1));
    assert_eq!(fitted.repairs.len(), 3);
    assert!((surface.area() - 0.96).abs() < 1e-3, "{}", surface.area());
    assert!(largest(&surface, |p| p.z) < 1e-5);
}

#[test]
fn a_feature_line_ends_up_between_patches() {
    let scan = terrain(40, waves);
    let mut options = Options::default();
    let row = (5..35).map(|i| [i, i + 1].map(|i| VertexId(16 * 41 + i)));
    options.features.edges = row.collect();
    for (lock, edges) in [(false, 2..=20), (true, 30..=30)] {
        options.lock_features = lock;
        let (fitted, surface) = fitted(&scan, 120, &options);
        assert!(edges.contains(&fitted.feature_edges.len()));
        let mut degrees = HashMap::new();
        for &[a, b] in &fitted.feature_edges {
            let has_side =
                |f: &[VertexId]| (0..f.len()).any(|i| [f[i], f[(i + 1) % f.len()]] == [a, b]);
            assert!(fitted.lattice.mesh().faces().any(has_side));
            for vertex in [a, b] {
                *degrees.entry(vertex).or_insert(0) += 1;
                // A surface starts with the points of the lattice's vertices.
                let point = surface.positions()[vertex.index()];
                assert!((point.y - 0.4).abs() < 0.01, "{point}, locked: {lock}");
            }
        }
        assert_eq!(degrees.values().filter(|&&degree| degree != 2).count(), 2);
    }
}

#[test]
fn a_painted_region_is_fitted_more_closely() {
    let scan = terrain(60, waves);
    let is_painted = |p: &DVec3| p.x < 0.4 && p.y < 0.4;
    let error = |options: &Options| {
        let (_, surface) = fitted(&scan, 80, options);
        let inside = surface.positions().iter().filter(|p| is_painted(p));
        let errors: Vec<_> = inside.map(|p| (p.z - waves(p.x, p.y)).abs()).collect();
        errors.iter().sum::<f64>() / errors.len() as f64
    };
    let mut painted = Options::default();
    let faces = (0..scan.face_count() as u32).map(FaceId);
    let under_brush = |&f: &FaceId| is_painted(&scan.positions()[scan.face(f)[0].index()]);
    painted.features.faces = faces.filter(under_brush).collect();
    let (with, without) = (error(&painted), error(&Options::default()));
    assert!(with < 0.75 * without, "{with} beside {without}");
}

#[test]
fn what_cannot_be_fitted_is_refused() {
    let refusal = |mesh: &Mesh, goal, options: &Options| {
        fit(gpu(), mesh, goal, options, &|_| {})
            .unwrap_err()
            .to_string()
    };
    let (sheet, mut options) = (terrain(2, waves), Options::default());
    let line = Mesh::new(vec![DVec3::ZERO, DVec3::X, DVec3::NEG_X], [[0_u32, 1, 2]]).unwrap();
    assert!(refusal(&line, Goal::Vertices(3), &options).contains("no area"));
    assert!(refusal(&sheet, Goal::Vertices(2), &options).contains("from 3 to 100000"));
    assert!(refusal(&sheet, Goal::Tolerance(f64::NAN), &options).contains("not NaN"));
    assert!(refusal(&sheet, Goal::Tolerance(0.001), &options).contains("the closest was"));
    options.features.edges.push([VertexId(0), VertexId(8)]);
    assert!(refusal(&sheet, Goal::Vertices(4), &options).contains("0-8 is no edge"));
    options.features.faces.push(FaceId(4));
    assert!(refusal(&sheet, Goal::Vertices(4), &options).contains("no face 4"));
}

#[test]
fn a_short_crease_between_two_boundaries_is_not_pinched() {
    let mut roof = terrain(12, |x, _| (x - 0.5).abs());
    let narrowed = |p: &DVec3| dvec3(p.x, (p.y - 0.5) * (0.01 + p.z), p.z);
    (roof.set_positions(roof.positions().iter().map(narrowed).collect())).unwrap();
    let mut options = Options::default();
    options.features.edges =
        Vec::from_iter((0..12).map(|j| [j, j + 1].map(|j| VertexId(13 * j + 6))));
    let fitted = fit(gpu(), &roof, Goal::Vertices(3), &options, &|_| {}).unwrap();
    let lattice = fitted.lattice.mesh();
    assert_eq!((lattice.census().components, euler(lattice)), (1, 1));
    assert_eq!(Surface::new(gpu(), &fitted.lattice).unwrap().repairs(), []);
}
