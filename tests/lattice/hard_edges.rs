//! Hard edges, against solids whose surfaces have closed forms.

use std::f64::consts::TAU;

use marume::glam::{DVec3, Vec3};
use marume::lattice::{HardEdgeOptions, Lattice, Scheme, shapes};
use marume::mesh::{Attribute, Mesh, distance};
use marume::model::MeshModel;
use marume::{Watch, io};

use super::checks::{corners, degrees_between, tessellate, topology};
use super::corpus::read;
use super::models::{cube, faces_of, mapped, with_random_controls};
use super::recover::shuffled;
use crate::support::{Random, assert_says, corpus, enclosed, gpu, load, run};

/// The three ways to keep hard edges: with rounding vectors, for a model that deforms, and for
/// Catmull-Clark.
const WAYS: [(Scheme, bool); 3] = [
    (Scheme::Lattice, false),
    (Scheme::Lattice, true),
    (Scheme::CatmullClark, false),
];

fn hardened(mesh: &Mesh, (scheme, deforms): (Scheme, bool), angle: Option<f64>) -> Lattice {
    let (mut model, mut options) = (
        MeshModel::surface(mesh.clone().into()),
        HardEdgeOptions::default(),
    );
    model.lattice.set_scheme(scheme);
    (options.angle, options.deforms) = (angle, deforms);
    let made = model
        .with_hard_edges(&options, Watch::NONE)
        .unwrap()
        .lattice;
    assert_eq!(made.mesh().positions(), mesh.positions());
    made
}

fn creases(lattice: &Lattice) -> usize {
    lattice
        .shaped_edges()
        .filter(|edge| edge.1.sharpness > 0.0)
        .count()
}

fn has_vectors(lattice: &Lattice) -> bool {
    (lattice.shaped_edges()).any(|(_, edge)| [edge.start, edge.end] != [DVec3::ZERO; 2])
}

/// The triangles of a profile of radii and heights, from bottom to top, turned about z in `n` steps.
fn turned(profile: &[(f64, f64)], n: u32) -> Mesh {
    let point = |&(radius, z): &(f64, f64), i: u32| {
        let (sine, cosine) = (TAU * f64::from(i) / f64::from(n)).sin_cos();
        DVec3::new(radius * cosine, radius * sine, z)
    };
    let points = profile
        .iter()
        .flat_map(|ring| (0..n).map(move |i| point(ring, i)));
    let quad = |k: u32| {
        [
            k,
            k / n * n + (k + 1) % n,
            k / n * n + (k + 1) % n + n,
            k + n,
        ]
    };
    let quads = (0..n * (profile.len() as u32 - 1)).map(quad);
    let welded = Mesh::new(points.collect(), quads)
        .unwrap()
        .triangulated()
        .welded();
    let mut faces = faces_of(&welded.clone().into());
    faces.retain(|face| (0..3).all(|i| face[i] != face[(i + 1) % 3]));
    Mesh::new(welded.positions().to_vec(), faces).unwrap()
}

fn cylinder(n: u32) -> Mesh {
    turned(&[(0.0, 0.0), (1.0, 0.0), (1.0, 3.0), (0.0, 3.0)], n)
}

/// A square plate with a hole of radius 1 in `4 * n` segments, and a fan from each corner to it.
fn drilled_plate(half_width: f64, n: u32) -> Mesh {
    let around = |radius: f64, turns: f64| DVec3::X.rotate_z(TAU * turns) * radius;
    let rim = (0..4 * n).map(|i| around(1.0, f64::from(i) / f64::from(4 * n)));
    let outer = (0..4).map(|k| around(half_width * 2_f64.sqrt(), (f64::from(k) + 0.5) / 4.0));
    let bottom = Vec::from_iter(rim.chain(outer));
    let (up, mut top, mut walls) = (bottom.len() as u32, Vec::new(), Vec::new());
    for i in 0..4 * n {
        let (next, corner, next_corner) =
            ((i + 1) % (4 * n), 4 * n + i / n, 4 * n + (i / n + 1) % 4);
        top.push([i, corner, next]);
        walls.push(vec![next, i, i + up, next + up]);
        if next % n == 0 {
            top.push([next, corner, next_corner]);
            walls.push(vec![corner, next_corner, next_corner + up, corner + up]);
        }
    }
    let plates = top
        .iter()
        .flat_map(|&[a, b, c]| [vec![a + up, b + up, c + up], vec![c, b, a]]);
    let points = bottom
        .iter()
        .copied()
        .chain(bottom.iter().map(|p| p + DVec3::Z));
    Mesh::new(points.collect(), plates.chain(walls))
        .unwrap()
        .triangulated()
}

/// The number of edges at which the surface doubles back.
fn folded_edges(surface: &Mesh) -> usize {
    let mut normals = std::collections::HashMap::new();
    let mut folds = 0;
    for face in surface.faces() {
        let [a, b, c] = [0, 1, 2].map(|i| surface.positions()[face[i].index()]);
        let normal = (b - a).cross(c - a).normalize_or_zero();
        for [from, to] in [[0, 1], [1, 2], [2, 0]].map(|side| side.map(|i| face[i])) {
            let other = normals.insert((from.min(to), from.max(to)), normal);
            folds += usize::from(other.is_some_and(|other| other.dot(normal) < -0.95));
        }
    }
    folds
}

fn worst(surface: &Mesh, distance: impl Fn(DVec3) -> f64) -> f64 {
    (surface.corners().iter())
        .map(|v| distance(surface.positions()[v.index()]).abs())
        .fold(0.0, f64::max)
}

/// The Hausdorff distance, in percent of the diagonal.
pub fn distance_between(a: &Mesh, b: &Mesh) -> f64 {
    let mut options = distance::CompareOptions::default();
    options.samples = 2000;
    distance::compare(a, b, &options).unwrap().both.max
}

/// The signed distance from a cylinder about z, from 0 up, whose rims have a fillet.
fn from_cylinder(radius: f64, height: f64, fillet: f64) -> impl Fn(DVec3) -> f64 {
    move |p| {
        let beyond = [
            p.truncate().length() - radius,
            (p.z - 0.5 * height).abs() - 0.5 * height,
        ];
        let [r, z] = beyond.map(|d| d + fillet);
        r.max(z).min(0.0) + r.max(0.0).hypot(z.max(0.0)) - fillet
    }
}

#[test]
fn a_box_is_exactly_a_box() {
    let size = DVec3::new(1.0, 7.0, 0.2);
    let block = mapped(&cube(), |p| p.signum() * size).into_mesh();
    for mesh in [block.triangulated(), shuffled(&block, 1), block] {
        for way in WAYS {
            let lattice = hardened(&mesh, way, None);
            assert_eq!((creases(&lattice), lattice.mesh().face_count()), (12, 6));
            let surface = tessellate(&lattice, 6);
            assert!(worst(&surface, |p| (p.abs() - size).max_element()) < 1e-5);
            assert!((enclosed(&surface) - 8.0 * size.element_product()).abs() < 1e-4);
            assert!(corners(&surface).all(|(_, n)| n.abs().max_element() > 0.999_999));
        }
    }
}

#[test]
fn a_cylinder_has_flat_caps_and_a_round_side() {
    for way in WAYS {
        let lattice = hardened(&cylinder(16), way, None);
        assert_eq!(creases(&lattice), 32);
        let surface = tessellate(&lattice, 8);
        // Through the vertices, or else a cubic B-spline within them, which the polygon is 0.019 from.
        let side = Vec::from_iter(corners(&surface).filter(|(_, normal)| normal.z.abs() < 0.5));
        let radii = Vec::from_iter(side.iter().map(|(p, _)| p.truncate().length()));
        let expected = if way == WAYS[0] { 1.0 } else { 0.978 };
        let allowed = if way == WAYS[0] { 1e-5 } else { 4e-3 };
        assert!(
            radii
                .iter()
                .all(|radius| (radius - expected).abs() < allowed),
            "{way:?}"
        );
        assert!(
            side.into_iter()
                .all(|(p, n)| degrees_between(p.with_z(0.0), n) < 1.0)
        );
        for (point, normal) in corners(&surface).filter(|(_, normal)| normal.z.abs() >= 0.5) {
            assert!((point.z - 1.5 - 1.5 * normal.z).abs() < 1e-5, "{way:?}");
        }
        assert_eq!((topology(&surface), folded_edges(&surface)), ((0, 2), 0));
    }
}

#[test]
fn the_angle_decides_where_there_are_no_normals_or_only_those_of_the_facets() {
    let mut faceted = cylinder(8);
    let normal = |face: &[_]| {
        let [a, b, c] =
            [0, 1, 2].map(|i| faceted.positions()[marume::mesh::VertexId::index(face[i])]);
        (b - a).cross(c - a).normalize().as_vec3()
    };
    let values = Vec::from_iter(faceted.faces().map(normal));
    let indices = Vec::from_iter((0..3 * values.len() as u32).map(|corner| corner / 3));
    (faceted.set_normals(Some(Attribute::PerCorner { values, indices }))).unwrap();
    for mesh in [cylinder(8), faceted] {
        for (angle, expected) in [(None, 24), (Some(44.0), 24), (Some(45.0), 16)] {
            assert_eq!(
                creases(&hardened(&mesh, WAYS[0], angle)),
                expected,
                "{angle:?}"
            );
        }
    }
}

#[test]
fn split_normals_decide_whatever_the_folds() {
    // A hexagonal prism that is shaded as a cylinder, and a cone whose tip has a normal for each face.
    for (mut mesh, expected) in [
        (cylinder(6), 12),
        (turned(&[(0.0, 0.0), (1.0, 0.0), (0.0, 2.0)], 6), 6),
    ] {
        let mut values = Vec::<Vec3>::new();
        for face in mesh.faces() {
            let points = [0, 1, 2].map(|i| mesh.positions()[face[i].index()]);
            let own = (points[1] - points[0])
                .cross(points[2] - points[0])
                .normalize();
            let round = |p: DVec3| p.with_z(0.0).try_normalize().filter(|_| own.z.abs() < 0.9);
            values.extend(points.map(|p| round(p).unwrap_or(own).as_vec3()));
        }
        let indices = Vec::from_iter(0..values.len() as u32);
        (mesh.set_normals(Some(Attribute::PerCorner { values, indices }))).unwrap();
        for way in WAYS {
            let lattice = hardened(&mesh, way, Some(10.0));
            assert_eq!(creases(&lattice), expected, "{way:?}");
            let top = tessellate(&lattice, 4).bounds().unwrap().max.z;
            assert!((top - mesh.bounds().unwrap().max.z).abs() < 1e-5, "{way:?}");
        }
    }
}

#[test]
fn smooth_normals_are_believed_unless_an_angle_is_given() {
    let mut mesh = cube().mesh().triangulated();
    let normals = mesh.positions().iter().map(|p| p.normalize().as_vec3());
    mesh.set_normals(Some(Attribute::PerVertex(normals.collect())))
        .unwrap();
    assert_eq!(hardened(&mesh, WAYS[0], None), mesh.clone().into());
    assert_eq!(creases(&hardened(&mesh, WAYS[0], Some(30.0))), 12);
}

#[test]
fn a_drilled_hole_is_round_and_the_needles_round_it_do_not_fold() {
    for (half_width, n) in [(2.0, 4), (10.0, 6), (25.0, 8)] {
        let surface = tessellate(&hardened(&drilled_plate(half_width, n), WAYS[0], None), 12);
        let from_plate = |p: DVec3| {
            let outside = (p.x.abs().max(p.y.abs()) - half_width).max((p.z - 0.5).abs() - 0.5);
            outside.max(1.0 - p.truncate().length())
        };
        let sagitta = 1.0 - (TAU / f64::from(8 * n)).cos();
        assert!(worst(&surface, from_plate) < 0.01 * sagitta, "{half_width}");
        assert_eq!(
            (topology(&surface), folded_edges(&surface)),
            ((0, 0), 0),
            "{half_width}"
        );
    }
}

#[test]
fn a_long_shaft_runs_straight_and_smoothly_into_its_fillets() {
    let arc = (0..=4).map(|i| (TAU * f64::from(i) / 16.0).sin_cos());
    let low = Vec::from_iter(arc.map(|(sine, cosine)| (0.7 + 0.3 * sine, 0.3 - 0.3 * cosine)));
    let high = low.iter().rev().map(|&(radius, z)| (radius, 40.0 - z));
    let profile = [(0.0, 0.0)]
        .into_iter()
        .chain(low.clone())
        .chain(high)
        .chain([(0.0, 40.0)]);
    let lattice = hardened(&turned(&Vec::from_iter(profile), 20), WAYS[0], None);
    assert_eq!(creases(&lattice), 0);
    // The polygons are 0.012 off.
    assert!(worst(&tessellate(&lattice, 6), from_cylinder(1.0, 40.0, 0.3)) < 0.001);
    assert!(super::checks::worst_kink(&lattice, 4, |_| true) < 0.1);
}

#[test]
fn a_cone_keeps_its_point_and_a_sphere_its_radius() {
    let cone = hardened(
        &turned(&[(0.0, 0.0), (1.0, 0.0), (0.0, 0.6)], 24),
        WAYS[0],
        None,
    );
    let from_cone = |p: DVec3| (0.6 * (p.truncate().length() - 1.0) + p.z).max(-p.z);
    assert!(worst(&tessellate(&cone, 8), from_cone) < 0.002);

    let arc = (0..=10).map(|i| (TAU * f64::from(i) / 20.0).sin_cos());
    let profile =
        Vec::from_iter(arc.map(|(sine, cosine)| (if sine < 1e-9 { 0.0 } else { sine }, -cosine)));
    let sphere = hardened(&turned(&profile, 20), WAYS[0], None);
    assert!(worst(&tessellate(&sphere, 6), |p| p.length() - 1.0) < 0.002);
}

#[test]
fn flat_faces_that_meet_at_a_shallow_angle_stay_flat() {
    let height = |x: f64| -0.15 * x.abs();
    let points = (0..6).map(|i| (f64::from(i / 2 - 1), f64::from(i % 2)));
    let points = points.map(|(x, y)| DVec3::new(x, y, height(x)));
    let roof = Mesh::new(points.collect(), [[0, 2, 3, 1_u32], [2, 4, 5, 3]]).unwrap();
    for way in WAYS {
        let surface = tessellate(&hardened(&roof.triangulated(), way, None), 6);
        assert!(worst(&surface, |p| p.z - height(p.x)) < 1e-6, "{way:?}");
        assert!((surface.area() - roof.area()).abs() < 1e-5, "{way:?}");
    }
}

#[test]
fn what_a_deforming_model_gets_turns_with_it() {
    let lattice = hardened(&drilled_plate(3.0, 4), WAYS[1], None);
    let turn = |p: DVec3| p.rotate_x(1.0).rotate_y(2.0);
    let mut moved = lattice.clone();
    (moved.set_positions(
        lattice
            .mesh()
            .positions()
            .iter()
            .map(|&p| turn(p))
            .collect(),
    ))
    .unwrap();
    let [before, after] = [&lattice, &moved].map(|lattice| tessellate(lattice, 4));
    let mut turned = before.clone();
    (turned.set_positions(before.positions().iter().map(|&p| turn(p)).collect())).unwrap();
    assert!(distance_between(&turned, &after) < 1e-3);
}

#[test]
fn needles_stay_on_their_triangles_when_they_move_and_a_still_part_is_not_affected() {
    let plate = drilled_plate(8.0, 48);
    let moving = hardened(&plate, WAYS[1], None);
    assert!(!has_vectors(&moving));
    assert!(distance_between(&tessellate(&moving, 4), &plate) < 0.01);

    let both = crate::io::mrl::models::joined(&[
        plate.clone(),
        crate::io::mrl::models::moved(&cylinder(8), |p| p + DVec3::X * 30.0),
    ]);
    let lift = |v: usize| DVec3::Y * f64::from(v >= plate.positions().len());
    let mut rig = marume::deform::Rig::default();
    (rig.morphs).push(marume::deform::MorphTarget::new(
        "",
        (0..both.positions().len()).map(lift),
    ));
    let mut model = MeshModel::surface(both.into());
    model.motion = std::sync::Arc::new(rig.into());
    let made = model
        .with_hard_edges(&Default::default(), Watch::NONE)
        .unwrap();
    let still = hardened(&plate, WAYS[0], None);
    assert!(
        still
            .shaped_edges()
            .eq(made.lattice.shaped_edges().take(still.shaped_edges().len()))
    );
}

#[test]
fn a_second_time_changes_nothing_and_a_lattice_with_weights_is_left_alone() {
    let shaped = with_random_controls(cube(), 3);
    for lattice in WAYS
        .map(|way| hardened(&drilled_plate(3.0, 4), way, None))
        .into_iter()
        .chain([shaped])
    {
        let again =
            MeshModel::surface(lattice.clone()).with_hard_edges(&Default::default(), Watch::NONE);
        assert_eq!(again.unwrap().lattice, lattice);
    }
}

#[test]
fn any_soup_of_triangles_at_any_size_gives_a_finite_surface() {
    for seed in 0..60 {
        let (mut random, scale) = (Random(seed), [1e-20, 1.0, 1e20][seed as usize % 3]);
        let points = Vec::from_iter((0..9).map(|_| scale * (2.0 * random.vector()).round()));
        let faces = Vec::from_iter(
            (0..24).map(|i| Vec::from_iter((0..3 + i / 22).map(|_| random.below(9) as u32))),
        );
        let mesh = Mesh::new(points, faces).unwrap();
        let model = MeshModel::surface(mesh.clone().into());
        assert!(
            model
                .with_quads(Watch::NONE)
                .unwrap()
                .lattice
                .mesh()
                .face_count()
                <= 24
        );
        let lattice = hardened(
            &mesh,
            WAYS[seed as usize / 3 % 3],
            Some(random.range(0.0, 180.0)),
        );
        let reach = tessellate(&lattice, 2).bounds().unwrap().diagonal();
        assert!(reach < 2.0 * mesh.bounds().unwrap().diagonal(), "{seed}");
    }
}

#[test]
fn the_surface_survives_every_format_that_holds_a_lattice() {
    let folder = tempfile::tempdir().unwrap();
    io::write(folder.path().join("rod.stl"), &Lattice::new(cylinder(16))).unwrap();
    for name in ["rod.mrl", "rod.obj", "rod.marume"] {
        run(&folder, &format!("convert rod.stl -o {name} --hard-edges"));
        let scene = load(folder.path().join(name)).unwrap();
        let surface = tessellate(&scene.objects[0].as_mesh().unwrap().lattice, 6);
        assert!(
            worst(&surface, from_cylinder(1.0, 3.0, 0.0)) < 2e-4,
            "{name}"
        );
    }
    assert_eq!(
        run(&folder, "convert rod.stl -o rod.step --hard-edges")["solids"],
        1
    );
    assert_says(
        &folder,
        "tessellate rod.stl -o out.ply",
        0,
        "try --hard-edges",
    );
    let drawn = run(
        &folder,
        "render rod.stl --hard-edges=40 -o rod.png --size 32x32",
    );
    assert_eq!(drawn["models"][0]["rounded"], true);
    assert_says(&folder, "info rod.stl --hard-edges=200", 2, "0 to 180");
    io::write(
        folder.path().join("ring.obj"),
        &shapes::torus(24, 16).unwrap(),
    )
    .unwrap();
    assert_says(
        &folder,
        "info ring.obj --hard-edges",
        0,
        "found no hard edge",
    );
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn cad_triangles_keep_their_shape() {
    for (name, allowed) in [
        ("assets/scans/tray.stl", 0.01),
        ("formats/stl/angle_block.STL", 0.1),
        ("meshes/fandisk.obj", 0.2),
    ] {
        let mesh = read(name).into_mesh();
        let surface = tessellate(&hardened(&mesh, WAYS[0], None), 4);
        let found = distance_between(&mesh, &surface);
        assert!(found < allowed, "{name}: {found}%");
        assert_eq!(folded_edges(&surface), 0, "{name}");
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn the_knight_keeps_its_edges_in_any_pose_with_a_third_of_the_patches() {
    let scene = load(corpus("assets/rigs/Knight.glb")).unwrap();
    let given = scene.objects[0].as_mesh().unwrap();
    let made = given
        .with_hard_edges(&Default::default(), Watch::NONE)
        .unwrap();
    assert!(!has_vectors(&made.lattice) && made.motion == given.motion);
    let patches = |model: &MeshModel| {
        marume::lattice::Surface::new(gpu(), &model.lattice)
            .unwrap()
            .patch_count()
    };
    assert!(3 * patches(&made) < patches(given));

    // The sword's point is the vertex farthest forward. Rounding alone blunts it.
    let reach = |mesh: &Mesh| mesh.bounds().unwrap().max.z;
    let [posed, melted] = [&made, given].map(|model| model.posed(gpu(), 0.0).unwrap().lattice);
    assert!((reach(&tessellate(&posed, 2)) - reach(posed.mesh())).abs() < 1e-4);
    assert!(reach(melted.mesh()) - reach(&tessellate(&melted, 2)) > 0.02);
}
