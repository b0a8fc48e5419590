//! The window as a viewer: it plays, obeys the mouse, and shows what `render` draws.

use std::path::Path;

use marume::camera::Camera;
use marume::io::png;
use marume::mesh::Texture;

use super::{Desktop, studio, wait_for};
use crate::render::command::render;
use crate::render::{differences, pixel};

const SIZE: [u32; 2] = [240, 180];

#[test]
fn the_window_plays_obeys_mouse_and_keys_and_shows_what_render_draws() {
    let desktop = Desktop::start();
    let folder = desktop.folder.path();
    let mut running = desktop.open("--size 200x150");
    let window = running.window.clone();
    running.wait_for_title("sample - [1-9].*triangles.*fps");
    let mut last = desktop.screenshot(SIZE);
    for _ in 0..3 {
        let moved = |now: &Texture| differences(now, &last) > 300;
        last = wait_for("motion", || Some(desktop.screenshot(SIZE)).filter(moved));
    }

    // Pause, show the lattice, drag right by 0.3 of the height and scroll in.
    desktop.xdotool(
        "key space l mousemove 60 90 mousedown 1 mousemove 105 90 mouseup 1 click 4 click 4",
    );
    // Events keep their order, so a frame that reaches the new corner has seen all of the above.
    let [width, height] = SIZE;
    desktop.xdotool(&format!("windowsize {window} {width} {height}"));
    let shown = wait_for("the window grow", || {
        let is_draft = desktop
            .xdotool(&format!("getwindowname {window}"))
            .contains("draft");
        let before = std::mem::replace(&mut last, desktop.screenshot(SIZE));
        let is_backdrop = |y| (150..230).contains(&pixel(&last, width as usize - 1, y)[2]);
        let is_drawn = (0..30).all(is_backdrop);
        (is_drawn && !is_draft && before == last).then(|| last.clone())
    });
    desktop.xdotool("key Escape");
    let report = running.report();
    let camera: Camera = serde_json::from_value(report["camera"].clone()).unwrap();
    let home = render(folder, "-o home.png --size 200x150 --frames 1");
    let mut expected: Camera = serde_json::from_value(home["camera"].clone()).unwrap();
    expected.orbit(-1.2, 0.0);
    // How many lines a click of the wheel is worth depends on the system.
    let [before, after] = [expected, camera].map(|c| c.eye().distance(c.target()));
    assert!(before > 1.2 * after);
    expected.zoom(before / after);
    assert!(
        camera.eye().abs_diff_eq(expected.eye(), 1e-6),
        "{camera:?} {expected:?}"
    );
    assert_eq!(camera.size(), SIZE);

    let [eye, target] = [camera.eye(), camera.target()].map(|p| format!("{},{},{}", p.x, p.y, p.z));
    let view = format!(
        "--eye {eye} --target {target} --size {width}x{height} --time {}",
        report["time"]
    );
    // A window cannot have an adapter that does not present to it.
    let adapter = report["adapter"]
        .as_str()
        .unwrap()
        .split(' ')
        .next()
        .unwrap();
    render(
        folder,
        &format!("-o same.png --frames 1 --lattice {view} --adapter {adapter}"),
    );
    assert_eq!(
        differences(&shown, &png::read(folder.join("same_0000.png")).unwrap()),
        0
    );
}

#[test]
fn with_no_display_the_studio_says_what_to_do() {
    let output = studio(Path::new(".")).output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(1), "{errors}");
    assert!(
        errors.contains("no display") && errors.contains("marume render"),
        "{errors}"
    );
}

#[test]
fn the_windows_thread_compiles_no_pipeline_for_its_first_picture() {
    let desktop = Desktop::start();
    let said = desktop.open("--sample bear --size 200x150").said();
    assert!(
        said.contains("compiled from_eye") && !said.contains("thread main"),
        "{said}"
    );
}

#[test]
fn resizing_while_shaders_compile_restarts_nothing() {
    let desktop = Desktop::start();
    let mut running = desktop.open("--size 200x150");
    for width in 201..241 {
        desktop.xdotool(&format!("windowsize --sync {} {width} 150", running.window));
        std::thread::sleep(std::time::Duration::from_millis(60));
    }
    running.assert_well();
    assert!(!running.said().contains("restarted"), "{}", running.said());
}
