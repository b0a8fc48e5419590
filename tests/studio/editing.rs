//! From a scan to a saved lattice by mouse and keys, and all that can befall a window on the way.

use marume::io;
use marume::mesh::Mesh;

use super::{Desktop, Studio, wait_for};
use crate::render::differences;
use crate::support::marume_json;

/// In points. The picture is then about 430 by 450, with its middle at 322, 247.
const SIZE: &str = "--size 800x500";

impl Studio<'_> {
    /// Asks for a file dialog and answers it.
    fn choose(&mut self, shortcut: &str, dialog: &str, name: &str) {
        // The title may still name the last dialog.
        wait_for("the last dialog close", || {
            let title = self
                .desktop
                .xdotool(&format!("getwindowname {}", self.window));
            (!title.ends_with(dialog)).then_some(())
        });
        self.desktop.xdotool(&format!("key {shortcut}"));
        self.wait_for_title(&format!("fps.* - {dialog}"));
        self.desktop.xdotool(&format!("type {name}"));
        self.desktop.xdotool("key Return");
    }

    fn export(&mut self, name: &str) -> Mesh {
        self.choose("ctrl+e", "Export", name);
        self.hear("Wrote");
        io::read(self.desktop.folder.path().join(name))
            .unwrap()
            .lattice
            .into_mesh()
    }

    fn draw(&self, keys: &str, points: &[[u32; 2]]) {
        let moves = Vec::from_iter(points.iter().map(|[x, y]| format!("mousemove {x} {y}")));
        let (first, rest) = (&moves[0], moves[1..].join(" "));
        (self.desktop).xdotool(&format!("key {keys} {first} mousedown 1 {rest} mouseup 1"));
    }
}

fn moved(a: &Mesh, b: &Mesh) -> usize {
    assert_eq!(a.corners(), b.corners());
    (a.positions().iter().zip(b.positions()))
        .filter(|(a, b)| a != b)
        .count()
}

#[test]
fn a_scan_is_stroked_cut_fitted_dragged_saved_reopened_and_recovered() {
    let desktop = Desktop::start();
    let folder = desktop.folder.path();
    marume_json(
        folder,
        &[
            "sculpt",
            "--sample",
            "clay",
            "--resolution",
            "32",
            "-o",
            "clay.nrrd",
        ],
    );
    marume_json(folder, &["convert", "clay.nrrd", "-o", "scan.ply"]);
    let mut studio = desktop.open(SIZE);
    studio.choose("ctrl+o", "Open", "scan.ply");
    studio.hear("Opened scan");
    studio.wait_for_title("- scan - ");
    let scan = studio.export("opened.obj");

    studio.draw("s", &[[270, 220], [320, 200], [370, 220]]);
    studio.hear("Marked");
    assert!(studio.export("stroked.obj").face_count() > scan.face_count());
    studio.draw("c", &[[112, 320], [320, 325], [533, 320]]);
    assert!(studio.hear("Cut").ends_with("Pieces: 2."));
    let cut = studio.export("cut.obj").census();
    assert_eq!((cut.components, cut.boundary_edges), (2, 0));
    desktop.xdotool("key t bracketleft bracketleft Return");
    studio.hear("Fitted");
    let fitted = studio.export("fitted.xvl");
    assert_eq!(
        (fitted.positions().len(), fitted.census().components),
        (125, 2)
    );

    studio.draw("e 2", &[[322, 240], [340, 230], [360, 200]]);
    let dragged = studio.export("dragged.xvl");
    assert_eq!(moved(&dragged, &fitted), 1);
    desktop.xdotool("key ctrl+z");
    studio.hear("Undid: Drag");
    assert_eq!(studio.export("undone.xvl"), fitted);
    desktop.xdotool("key ctrl+y ctrl+q");
    studio.wait_for_title("Unsaved work");
    studio.choose("Return", "Save", "work");
    assert_eq!(studio.report()["models"][0]["rounded"], true);
    let copies = || {
        std::fs::read_dir(folder.join("recovery"))
            .unwrap()
            .flatten()
            .map(|file| file.path())
    };
    assert_eq!(copies().count(), 0);

    let mut studio = desktop.open(&format!("{SIZE} work.marume"));
    assert_eq!(studio.export("reopened.xvl"), dragged);
    studio.draw("e 4", &[[300, 260], [290, 250], [270, 240]]);
    let unsaved = studio.export("unsaved.xvl");
    assert!(moved(&unsaved, &dragged) >= 3);
    wait_for("a recovery copy", || {
        copies().find(|path| path.extension().is_some_and(|e| e == "marume"))
    });
    drop(studio);

    let mut studio = desktop.open(SIZE);
    studio.wait_for_title("Recover work");
    desktop.xdotool("key Return");
    studio.hear("Recovered");
    assert_eq!(studio.export("recovered.xvl"), unsaved);
    desktop.xdotool("key ctrl+q");
    studio.wait_for_title("Unsaved work");
    desktop.xdotool("key d");
    studio.report();
    assert_eq!(copies().count(), 0);
}

#[test]
fn work_and_its_picture_outlast_hiding_resizing_and_a_lost_device_at_double_scale() {
    let desktop = Desktop::start();
    let torus = marume::lattice::shapes::torus(8, 4).unwrap();
    io::write(desktop.folder.path().join("ring.obj"), &torus).unwrap();
    let mut studio = desktop.open_scaled("--size 640x400 ring.obj --no-antialias", "2");
    let (before, window) = (studio.export("before.xvl"), studio.window.clone());
    // Only if points are two pixels does the Lattice button lie here, and the ring's near side there.
    desktop.xdotool("mousemove 100 460 click 1");
    desktop.xdotool("key f");
    let size = [1280, 740];
    let mut last = desktop.screenshot(size);
    wait_for("the lattice", || {
        let blue = |pixel: &&[u8; 4]| pixel[2] > pixel[0].saturating_add(100);
        last = desktop.screenshot(size);
        let row = |y: usize| &last.pixels()[1280 * y..][220..740];
        ((100..700).flat_map(row).filter(blue).count() > 500).then_some(())
    });
    studio.draw("4", &[[484, 470], [484, 440], [484, 400]]);
    let edited = studio.export("edited.xvl");
    assert_eq!(moved(&edited, &before), 4);
    desktop.xdotool("key v mousemove 1390 890");
    let shown = wait_for("rest", || {
        std::thread::sleep(std::time::Duration::from_millis(300));
        let before = std::mem::replace(&mut last, desktop.screenshot(size));
        (before == last).then_some(before)
    });

    desktop.xdotool(&format!(
        "windowunmap --sync {window} windowmap --sync {window} windowsize --sync {window} 3 2"
    ));
    desktop.xdotool(&format!(
        "windowsize --sync {window} 1280 800 windowfocus --sync {window} key F5"
    ));
    studio.hear("warning: the graphics were restarted");
    desktop.xdotool("key Escape");
    assert_eq!(studio.export("after.xvl"), edited);
    wait_for("the same picture", || {
        (differences(&desktop.screenshot(size), &shown) == 0).then_some(())
    });
    desktop.xdotool("key ctrl+z");
    assert_eq!(studio.export("undone.xvl"), before);
}

#[test]
fn an_idle_window_draws_nothing() {
    let desktop = Desktop::start();
    let studio = desktop.open(&format!("{SIZE} --sample bear --no-antialias"));
    // However long this is, only opening, moving and closing the window may count.
    std::thread::sleep(std::time::Duration::from_secs(3));
    desktop.xdotool("key Escape");
    let frames = studio.report()["frames"].as_u64().unwrap();
    assert!(frames <= 12, "{frames}");
}
