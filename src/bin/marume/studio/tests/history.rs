//! Undo and redo of seeded sequences of edits, and edits that fail or are given up.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{RngAlgorithm, TestRng, TestRunner};

use super::*;

/// Plays random gestures, each with one of these keys, and then undoes and redoes them all.
/// Returns the labels of the steps.
fn play(object: Object, keys: &[&str], rounds: usize, seed: u8) -> BTreeSet<String> {
    let mut runner = TestRunner::new_with_rng(
        Default::default(),
        TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]),
    );
    let order = Just(keys.repeat(rounds))
        .prop_shuffle()
        .new_tree(&mut runner)
        .unwrap()
        .current();
    let mut studio = Studio::with(vec![object]);
    let (mut states, mut labels) = (vec![studio.objects()], BTreeSet::new());
    let (home, first_picture) = (studio.app.editor.camera, studio.picture());
    let mut state = studio.app.editor.document.state();
    let mut note = |studio: &mut Studio| {
        let document = &studio.app.editor.document;
        if std::mem::replace(&mut state, document.state()) != document.state() {
            labels.extend(document.next_undo().map(str::to_owned));
            states.push(studio.objects());
        }
        assert!(
            studio.objects() == states[states.len() - 1],
            "a change that is no step"
        );
    };
    for keys in order {
        // `~` is a stroke on the model, `|` one right across it, and `*` a drag of a corner of its cage.
        for word in keys.split(' ') {
            let [a, b, c, d, pressure] =
                [(); 5].map(|()| (0.0..1.0f64).new_tree(&mut runner).unwrap().current());
            let near = |x: f64, y: f64| studio.at(0.42 + 0.16 * x, 0.42 + 0.16 * y);
            match word {
                "~" => studio.draw(near(a, b), near(3.0 * c - 1.0, 3.0 * d - 1.0), pressure),
                "|" => studio.draw(
                    studio.at(-0.5, 0.3 + 0.4 * a),
                    studio.at(1.5, 0.3 + 0.4 * b),
                    pressure,
                ),
                "*" => {
                    let corner = super::tools::cage_corner(&mut studio);
                    let from = studio.seen_at(corner);
                    studio.draw(from, from + DVec2::new(8.0 + 9.0 * a, 9.0 * b), pressure);
                }
                "copy" => studio.run(Command::Duplicate),
                "remove" => studio.run(Command::Remove),
                name => studio.keys(name),
            }
            studio.app.editor.camera = home;
            note(&mut studio);
        }
    }
    assert!(
        studio.errors().iter().all(|error| !error.contains("broke")),
        "{:?}",
        studio.errors()
    );
    let last_picture = studio.picture();
    assert!(differences(&last_picture, &first_picture) > 20);
    for state in states.iter().rev().skip(1) {
        studio.run(Command::Undo);
        assert!(
            studio.objects() == *state,
            "after undoing {:?}",
            studio.app.editor.document.next_redo()
        );
    }
    assert_eq!(studio.app.editor.document.unsaved(), None);
    assert_eq!(differences(&studio.picture(), &first_picture), 0);
    for state in &states[1..] {
        studio.run(Command::Redo);
        assert!(
            studio.objects() == *state,
            "after redoing {:?}",
            studio.app.editor.document.next_undo()
        );
    }
    assert!(differences(&studio.picture(), &studio.fresh_picture()) <= 3);
    labels
}

fn assert_has(labels: BTreeSet<String>, wanted: &[&str]) {
    assert!(
        wanted.iter().all(|&label| labels.contains(label)),
        "{labels:?}"
    );
}

#[test]
fn edits_of_a_mesh_are_undone_exactly() {
    let keys = [
        "S 1 ~",
        "S 2 ~",
        "S 3 ~",
        "S 4 ~",
        "C 1 |",
        "C 3 ~",
        "M 1 ~",
        "M 2 ~",
        "R 1 ~",
        "R 2 Enter",
        "G 1 *",
        "copy remove",
    ];
    let mut labels = play(scan(), &keys, 2, 1);
    labels.extend(play(scan(), &["C 1 | M ~ Delete", "T [ [ [ Enter"], 1, 2));
    assert_has(
        labels,
        &[
            "Mark a feature",
            "Cut",
            "Move a piece",
            "Remove pieces",
            "Smooth",
            "Bend",
            "Duplicate",
            "Remove",
            "Fit",
        ],
    );
}

#[test]
fn edits_of_a_rigged_lattice_are_undone_exactly() {
    let keys = [
        "E 2 ~",
        "E 3 ~ Enter",
        "E 4 ~ Enter",
        "E 5 ~",
        "S ~",
        "G 3 * Enter",
        "R ~",
    ];
    assert_has(
        play(octopus(), &keys, 2, 3),
        &[
            "Drag",
            "Split",
            "Extrude",
            "Mark a feature",
            "Bend",
            "New cage",
        ],
    );
}

#[test]
fn edits_of_metaballs_are_undone_exactly() {
    let keys = ["B 1 ~", "B 2 ~", "B 3 ~ Delete", "X ~ ~ ~ Delete", "G 2 *"];
    assert_has(
        play(bear(), &keys, 2, 4),
        &[
            "Lay balls",
            "Move a ball",
            "Delete a ball",
            "Section",
            "Bend",
        ],
    );
}

#[test]
fn edits_of_a_volume_are_undone_exactly() {
    let keys = [
        "Y 1 ~",
        "Y 1 ] ] ~ [ [",
        "Y 2 ~",
        "Y 3 ~",
        "G 1 *",
        "copy Y 2 ~ remove",
        "K 1 ~ Delete",
    ];
    let mut labels = play(clay(), &keys, 2, 5);
    labels.extend(play(clay(), &["Y 1 ~ N 1 Enter N 2 [ [ Enter"], 1, 6));
    assert_has(labels, &["Sculpt", "Bend", "Draw a bone", "Convert"]);
}

#[test]
fn edits_of_a_design_are_undone_exactly() {
    let keys = ["D 1 ] ~", "D 1 [ ~ Delete", "D 2 ] ] ~"];
    assert_has(
        play(design(), &keys, 2, 7),
        &["Add a constraint", "Remove a constraint"],
    );
}

#[test]
fn a_drag_that_is_given_up_or_an_edit_that_fails_leaves_no_trace() {
    for (object, keys) in [
        (octopus(), "E 4"),
        (clay(), "Y 1"),
        (scan(), "R 2"),
        (bear(), "B 2"),
    ] {
        let mut studio = Studio::with(vec![object]);
        studio.keys(keys);
        let (objects, picture) = (studio.objects(), studio.picture());
        studio.hold(studio.at(0.5, 0.45), studio.at(0.6, 0.55), 1.0);
        assert!(differences(&studio.picture(), &picture) > 10, "{keys}");
        studio.keys("Escape");
        studio.app.follow([Input::Release(MouseButton::Left)]);
        assert!(studio.objects() == objects && studio.app.editor.document.next_undo().is_none());
        assert_eq!(differences(&studio.picture(), &picture), 0, "{keys}");
    }
    let mut studio = Studio::with(vec![scan()]);
    let objects = studio.objects();
    studio.keys("C");
    studio.draw(studio.at(0.0, 0.0), studio.at(0.1, 0.0), 1.0);
    assert!(studio.errors()[0].starts_with("nothing was cut"));
    assert!(studio.objects() == objects && studio.app.editor.document.next_undo().is_none());
}

#[test]
fn a_cancelled_job_takes_back_what_it_showed() {
    let mut studio = Studio::with(vec![clay()]);
    let objects = studio.objects();
    studio.keys("K ] ] ] ] ]");
    studio.app.follow([Input::Key(Key::Enter, Held::default())]);
    while !matches!(studio.objects()[1].model(), marume::model::Model::Metaballs(model) if !model.balls().is_empty())
    {
        studio
            .app
            .attempt(|app| app.editor.follow_job(Duration::from_millis(10)));
    }
    studio.app.attempt(|app| app.run(Command::Undo));
    assert!(studio.errors()[0].contains("still running"));
    studio.keys("Escape");
    assert_eq!(studio.app.editor.notices.status, "Cancelled.");
    assert!(studio.objects() == objects && studio.app.editor.document.next_undo().is_none());
}

#[test]
fn history_of_clay_holds_bricks_and_not_volumes() {
    let mut studio = Studio::with(vec![Object::new(
        "clay",
        voxel::sample::clay(gpu(), 96).unwrap(),
    )]);
    studio.keys("Y 2 [ [ [");
    let place = |studio: &Studio| studio.volume().values().as_ptr();
    let before = place(&studio);
    studio.draw(studio.at(0.5, 0.5), studio.at(0.52, 0.5), 1.0);
    let bytes = studio.app.editor.document.history_bytes();
    assert!((1..96 * 96 * 96 * 4 / 20).contains(&bytes), "{bytes}");
    assert_eq!(place(&studio), before);
}
