//! What each tool does, against where the pen was.

use super::*;
use marume::model::Model;
use marume::scene::Recipe;

/// The corner of the selected object's cage that is nearest to the first camera.
pub fn cage_corner(studio: &mut Studio) -> DVec3 {
    let (_, cage) = crate::studio::tools::cage::Bend::default()
        .cage(&mut studio.app.editor)
        .unwrap();
    cage.position([3; 3])
}

fn positions(studio: &Studio) -> Vec<DVec3> {
    studio
        .app
        .editor
        .mesh()
        .unwrap()
        .lattice
        .mesh()
        .positions()
        .to_vec()
}

fn balls(studio: &Studio) -> Vec<metaball::Ball> {
    match studio.app.editor.object().unwrap().model() {
        Model::Metaballs(model) => model.balls().to_vec(),
        _ => panic!("no metaballs are selected"),
    }
}

#[test]
fn a_dragged_vertex_stays_under_the_pen_and_a_line_moves_whole() {
    let mut studio = Studio::with(vec![ring()]);
    let (before, eye) = (positions(&studio), studio.app.editor.camera.eye());
    let nearest = (0..before.len())
        .min_by(|&a, &b| before[a].distance(eye).total_cmp(&before[b].distance(eye)))
        .unwrap();
    let (from, drag) = (studio.seen_at(before[nearest]), DVec2::new(21.0, -13.0));
    let moved = |studio: &Studio| {
        Vec::from_iter((0..before.len()).filter(|&v| positions(studio)[v] != before[v]))
    };
    studio.keys("E");
    studio.draw(from, from + DVec2::ONE, 1.0);
    assert_eq!(
        studio.app.editor.document.next_undo(),
        None,
        "a click moves nothing"
    );
    studio.draw(from + 2.0, from + 2.0 + drag, 1.0);
    assert_eq!(moved(&studio), [nearest]);
    assert!(
        studio
            .seen_at(positions(&studio)[nearest])
            .distance(from + drag)
            < 1e-9
    );
    assert_eq!(differences(&studio.picture(), &studio.fresh_picture()), 0);

    studio.run(Command::Undo);
    studio.keys("5");
    let beside = before
        .iter()
        .filter(|p| p.y == before[nearest].y && **p != before[nearest]);
    let beside = beside
        .min_by(|a, b| a.distance(eye).total_cmp(&b.distance(eye)))
        .unwrap();
    let from = studio.seen_at(before[nearest].midpoint(*beside));
    studio.draw(from, from + drag, 1.0);
    assert_eq!(moved(&studio).len(), 8);
    assert!(
        moved(&studio)
            .iter()
            .all(|&v| (before[v].y - before[nearest].y).abs() < 1e-12)
    );
}

#[test]
fn pressure_sizes_the_balls_that_are_laid_on_the_surface() {
    let mut studio = Studio::with(vec![bear()]);
    let (count, at) = (balls(&studio).len(), studio.at(0.5, 0.6));
    studio.keys("B");
    let [light, firm] = [0.2, 1.0].map(|pressure| {
        studio.draw(at, at, pressure);
        let ball = balls(&studio)[count];
        studio.run(Command::Undo);
        ball
    });
    assert!((light.radius / firm.radius - 0.4).abs() < 1e-9);
    assert!(studio.seen_at(firm.center).distance(at) < 1e-3);
}

#[test]
fn a_long_stroke_of_clay_follows_the_old_surface_and_does_not_climb() {
    let mut studio = Studio::with(vec![Object::new(
        "clay",
        voxel::sample::clay(gpu(), 64).unwrap(),
    )]);
    let (eye, [from, to]) = (
        studio.app.editor.camera.eye(),
        [0.35, 0.65].map(|x| studio.at(x, 0.5)),
    );
    let depths = |studio: &mut Studio| {
        [0.1, 0.5, 0.9].map(|t| {
            studio
                .app
                .editor
                .pick_selected(from.lerp(to, t))
                .unwrap()
                .unwrap()
                .distance(eye)
        })
    };
    let before = depths(&mut studio);
    studio.keys("Y");
    studio.draw(from, to, 1.0);
    let [a, b] = [DVec2::ZERO, DVec2::X * 24.0]
        .map(|offset| studio.app.editor.camera.ray(from.midpoint(to) + offset));
    for (before, after) in before.into_iter().zip(depths(&mut studio)) {
        let radii = (before - after) / (a.distance(b) * before);
        assert!(
            (0.3..0.9).contains(&radii),
            "half a radius was asked for, not {radii}"
        );
    }
}

#[test]
fn a_cage_that_is_dragged_back_leaves_a_volume_as_sharp_as_it_was() {
    let mut studio = Studio::with(vec![clay()]);
    let volume = |studio: &Studio| studio.volume();
    let (original, from) = (volume(&studio), cage_corner(&mut studio));
    let (from, drag) = (studio.seen_at(from), DVec2::new(-25.0, 20.0));
    studio.keys("G");
    let change = |studio: &Studio| {
        assert_eq!(volume(studio).grid(), original.grid());
        let now = volume(studio);
        now.values()
            .iter()
            .zip(original.values())
            .map(|(a, b)| (a - b).abs())
            .fold(0.0, f32::max)
    };
    studio.draw(from, from + drag, 1.0);
    let bent = change(&studio);
    studio.draw(from + drag, from, 1.0);
    assert!(change(&studio) < 1e-3 * bent, "{} {bent}", change(&studio));
}

#[test]
fn a_constraint_on_the_finest_level_holds_the_surface_under_the_pen() {
    let mut studio = Studio::with(vec![design()]);
    let (from, to) = (studio.at(0.5, 0.5), studio.at(0.56, 0.44));
    studio.keys("D ] ]");
    studio.draw(from, to, 1.0);
    let Some(Recipe::Designed(plan)) = studio.objects()[0].recipe.clone() else {
        panic!()
    };
    let added = plan.constraints.last().unwrap();
    assert_eq!(added.level, 2);
    assert!(studio.seen_at(added.targets()[0]).distance(to) < 0.01);
    let mesh = marume::mesh::edit::EditMesh::new(studio.app.editor.mesh().unwrap().lattice.mesh())
        .unwrap();
    // A quad is bilinear to the design, and two triangles here.
    assert!(mesh.closest(added.targets()[0]).unwrap().distance < 0.05);
}

#[test]
fn the_heat_map_follows_a_fitted_lattice_as_it_is_edited() {
    let mut studio = Studio::with(vec![scan()]);
    studio.keys("T [ [ Enter");
    let measure = |studio: &mut Studio, old: Option<[f64; 3]>| loop {
        studio.app.advance(0.0);
        match studio.app.editor.heat {
            Some(figures) if Some(figures) != old => return figures,
            _ => std::thread::sleep(Duration::from_millis(5)),
        }
        assert_eq!(studio.errors(), [""; 0]);
    };
    let (plain, fitted) = (studio.picture(), measure(&mut studio, None));
    assert!(differences(&studio.picture(), &plain) > 1000);
    studio.keys("E 4");
    studio.draw(studio.at(0.5, 0.6), studio.at(0.9, 0.6), 1.0);
    let spoiled = measure(&mut studio, Some(fitted));
    assert!(
        spoiled[1] > 2.0 * fitted[1] && spoiled[2] == fitted[2],
        "{fitted:?} {spoiled:?}"
    );
}

#[test]
fn every_tool_has_its_own_key_and_shows_its_panel_for_every_kind() {
    let mut studio = Studio::with(vec![scan(), ring(), bear(), clay(), design()]);
    let keys = Vec::from_iter(studio.app.tools.iter().map(|tool| tool.caption().key));
    let objects = studio.objects();
    for (tool, key) in keys.into_iter().enumerate() {
        studio.keys(key.name());
        assert_eq!(studio.app.tool, tool);
        assert!(studio.app.tools[tool].is_ready(&studio.app.editor));
        for object in &objects {
            studio.app.editor.document.select(object.id);
            studio.settle();
        }
    }
    assert!(studio.objects() == objects && studio.app.editor.document.next_undo().is_none());
    assert_eq!(studio.errors(), [""; 0]);
}
