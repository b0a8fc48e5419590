use marume::camera::Camera;
use marume::glam::{DVec2, DVec3, Vec2};
use marume::mesh::edit::EditMesh;
use marume::mesh::{Attribute, Mesh};
use marume::stroke::{self, Pieces, Sample, Stroke};

use super::measure::*;

fn has_vertex_at(mesh: &Mesh, [x, y]: [f64; 2]) -> usize {
    let there = |p: &&DVec3| p.distance(DVec3::new(x, y, 0.0)) < 1e-6;
    mesh.positions().iter().filter(there).count()
}

fn areas(mesh: &Mesh) -> Vec<f64> {
    let (pieces, lattice) = (Pieces::new(mesh), mesh.clone().into());
    (0..pieces.faces().len())
        .map(|i| pieces.extract(&lattice, i).unwrap().mesh().area())
        .collect()
}

#[test]
fn a_stroke_across_a_sheet_parts_it_where_it_was_drawn() {
    // Between vertices, through a row of them, and along the diagonals.
    for (from, to, smaller) in [
        ([-2.0, 0.33], [2.0, 0.33], 1.34),
        ([-2.0, 0.2], [2.0, 0.2], 1.6),
        ([-2.0; 2], [2.0; 2], 2.0),
    ] {
        let areas = areas(&after_cut(
            &sheet(10),
            &drawn([from, to], false),
            false,
            false,
        ));
        assert_eq!(areas.len(), 2);
        assert_near(areas[1], smaller, 1e-6);
        assert_near(areas[0] + areas[1], 4.0, 1e-12);
    }
}

#[test]
fn a_stroke_near_vertices_moves_them_and_adds_no_triangle() {
    let cut = after_cut(
        &sheet(10),
        &drawn([[-2.0, 0.23], [2.0, 0.23]], false),
        false,
        false,
    );
    assert_eq!((cut.face_count(), cut.positions().len()), (200, 121 + 11));
    assert_near(areas(&cut)[1], 2.0 * 0.77, 1e-6);
}

#[test]
fn an_open_stroke_slits_and_keeps_its_ends_and_its_corner() {
    let [start, corner, end] = [[-0.53, -0.47], [0.07, 0.71], [0.31, -0.55]];
    let leg = |a: [f64; 2], b: [f64; 2]| {
        (0..50).map(move |i| {
            DVec2::from(a)
                .lerp(b.into(), f64::from(i) / 50.0)
                .to_array()
        })
    };
    let stroke = drawn(
        leg(start, corner).chain(leg(corner, end)).chain([end]),
        false,
    );
    let cut = after_cut(&sheet(10), &stroke, false, false);
    assert_eq!((cut.census().components, euler(&cut)), (1, 0));
    assert_eq!(
        [start, corner, end].map(|p| has_vertex_at(&cut, p)),
        [1, 2, 1]
    );
}

#[test]
fn a_tremor_divides_no_triangle_into_more_than_four() {
    let tremor = (0..2000).map(|i| [f64::from(i) / 800.0 - 1.2, 0.1 + 0.012 * f64::from(i % 2)]);
    let mut mesh = EditMesh::new(&sheet(10).triangulated()).unwrap();
    assert!(
        !stroke::cut(&mut mesh, &drawn(tremor, false), &options(false, false))
            .unwrap()
            .edges
            .is_empty()
    );
    let mut parts = [0; 200];
    faces(&mesh).for_each(|face| parts[mesh.source_face(face).unwrap().index()] += 1);
    assert!(parts.iter().all(|&count| count <= 4), "{parts:?}");
}

#[test]
fn a_loop_is_cut_out_even_inside_one_triangle() {
    for (n, center, radius, tolerance) in [(20, [0.1, 0.0], 0.6, 0.01), (1, [0.5, -0.5], 0.2, 0.18)]
    {
        let areas = areas(&after_cut(&sheet(n), &circle(center, radius), false, false));
        assert_eq!(areas.len(), 2);
        assert_near(
            areas[1] / (std::f64::consts::PI * radius * radius),
            1.0,
            tolerance,
        );
    }
}

#[test]
fn a_stroke_that_crosses_itself_cuts_out_each_loop() {
    let bow = [[-0.71, -0.43], [0.73, 0.53], [0.73, -0.43], [-0.71, 0.53]];
    let cut = after_cut(&sheet(10), &drawn(bow, true), false, false);
    assert_eq!(
        (areas(&cut).len(), has_vertex_at(&cut, [0.01, 0.05])),
        (3, 4)
    );
    areas(&cut)[1..]
        .iter()
        .for_each(|&area| assert_near(area, 0.96 * 0.72 / 2.0, 1e-6));
    let alpha = after_cut(&sheet(10), &drawn(bow, false), false, false);
    assert_eq!(areas(&alpha).len(), 2);
}

#[test]
fn only_through_reaches_the_back() {
    let (ball, across) = (ball(12), drawn([[-2.0, 0.1], [2.0, 0.2]], false));
    let slit = after_cut(&ball, &across, false, false);
    assert_eq!((slit.census().components, euler(&slit)), (1, 1));
    let back = |mesh: &Mesh| {
        mesh.positions()
            .iter()
            .filter(|p| p.z < 0.0)
            .copied()
            .collect::<Vec<_>>()
    };
    assert_eq!(back(&slit), back(&ball));
    let pieces =
        |stroke: &Stroke, through| after_cut(&ball, stroke, through, false).census().components;
    assert_eq!(pieces(&across, true), 2);
    assert_eq!(
        [false, true].map(|through| pieces(&circle([0.0; 2], 0.4), through)),
        [2, 3]
    );
    assert_eq!(
        pieces(&circle([1.0, 0.0], 0.4), false),
        2,
        "a lasso over the outline"
    );
}

#[test]
fn an_eye_inside_the_model_cuts_only_what_is_ahead() {
    let camera = Camera::new(
        DVec3::new(0.1, 0.0, 0.2),
        DVec3::NEG_Z,
        DVec3::Y,
        120.0,
        [800, 600],
    )
    .unwrap();
    let mut stroke = circle([0.0; 2], 1.2);
    stroke.camera = camera;
    assert_eq!(
        after_cut(&cubes(2, &[1.0], |p| p), &stroke, true, false)
            .census()
            .components,
        2
    );
}

#[test]
fn the_cut_is_the_same_far_from_the_origin_and_at_any_scale() {
    let counts = [(1.0, 0.0), (1e-9, 0.0), (1e9, 0.0), (1.0, 1e6)].map(|(scale, offset)| {
        let place = |p: DVec3| p * scale + offset;
        let mut stroke = drawn([[-2.0, 0.1], [0.13, 0.37], [2.0, -0.4]], false);
        stroke.camera = Camera::new(
            place(DVec3::Z * 4.0),
            place(DVec3::ZERO),
            DVec3::Y,
            40.0,
            [800, 600],
        )
        .unwrap();
        let cut = after_cut(
            &cubes(8, &[1.0], |p| place(p.normalize())),
            &stroke,
            true,
            true,
        );
        (
            cut.census().components,
            cut.census().boundary_edges,
            euler(&cut),
        )
    });
    assert_eq!(counts, [(2, 0, 4); 4]);
}

#[test]
fn texture_coordinates_and_colours_stay_where_they_were() {
    // Both are linear in the position, and the texture has a seam at x = 0.
    let mut mesh = sheet(10);
    let uv = |p: DVec3, right: bool| p.truncate().as_vec2() + Vec2::X * f32::from(right) * 5.0;
    let color = |p: DVec3| (p.as_vec3() * 0.5 + 0.5).extend(1.0);
    let corners = |mesh: &Mesh| -> Vec<_> {
        let at = |v: &marume::mesh::VertexId| mesh.positions()[v.index()];
        let each = mesh.faces().flat_map(|f| {
            f.iter()
                .map(move |v| (at(v), f.iter().map(at).sum::<DVec3>().x > 0.0))
        });
        each.collect()
    };
    let values: Vec<_> = corners(&mesh)
        .into_iter()
        .map(|(p, right)| uv(p, right))
        .collect();
    let indices = (0..values.len() as u32).collect();
    mesh.set_uvs(Some(Attribute::PerCorner { values, indices }))
        .unwrap();
    mesh.set_colors(Some(Attribute::PerVertex(
        mesh.positions().iter().map(|&p| color(p)).collect(),
    )))
    .unwrap();

    let cut = after_cut(&mesh, &circle([0.13, 0.05], 0.57), false, false);
    assert!(
        matches!(cut.colors(), Some(Attribute::PerVertex(_))),
        "no seam opens in the colours"
    );
    for (corner, (p, right)) in corners(&cut).into_iter().enumerate() {
        let vertex = cut.corners()[corner];
        assert!(
            cut.uvs()
                .unwrap()
                .at(corner, vertex)
                .abs_diff_eq(uv(p, right), 1e-5)
        );
        assert!(
            cut.colors()
                .unwrap()
                .at(corner, vertex)
                .abs_diff_eq(color(p), 1e-5)
        );
    }
}

#[test]
fn dots_misses_and_bad_strokes_change_nothing() {
    let mut mesh = EditMesh::new(&ball(4)).unwrap();
    let before = mesh.to_mesh().unwrap();
    for points in [
        vec![[0.1, 0.2]],
        vec![[0.1, 0.2]; 9],
        vec![[1.5, 0.0], [1.5, 1.0]],
    ] {
        let cut = stroke::cut(&mut mesh, &drawn(points, false), &options(true, false)).unwrap();
        assert!(cut.edges.is_empty() && mesh.changed_faces().is_empty() && mesh.undo());
    }
    let bad = [
        (drawn([], false), "no point"),
        (drawn([[0.0, 0.0], [f64::NAN, 0.0]], false), "point 1: (NaN"),
        (drawn([[1e300, 0.0]], false), "point 0"),
        (
            Stroke::new(front(), [Sample::new(DVec2::ZERO, 2.0)]),
            "pressure 2",
        ),
        (
            drawn(vec![[0.0; 2]; Stroke::MAX_POINTS + 1], false),
            "100001 points",
        ),
    ];
    for (stroke, cause) in bad {
        let error = stroke::cut(&mut mesh, &stroke, &options(true, true))
            .unwrap_err()
            .to_string();
        assert!(error.contains(cause) && !mesh.undo(), "{error}");
    }
    assert_eq!(mesh.to_mesh().unwrap(), before);
}
