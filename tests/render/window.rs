//! The studio in a real window, on an X server of the test's own, worked by `xdotool`.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use marume::camera::Camera;
use marume::io::png;
use marume::mesh::Texture;

use super::command::render;
use super::{differences, pixel};

const SIZE: [u32; 2] = [240, 180];

/// A process that ends with the test.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

struct Desktop {
    _server: Running,
    display: String,
    folder: tempfile::TempDir,
}

impl Desktop {
    fn start() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut xvfb = Command::new("Xvfb");
        xvfb.args("-displayfd 1 -nolisten tcp -noreset -br -screen 0 400x300x24 -fbdir".split(' '));
        let spawned = xvfb.arg(folder.path()).stdout(Stdio::piped()).spawn();
        let mut server = Running(spawned.expect("this test needs Xvfb"));
        let mut number = String::new();
        let mut announced = BufReader::new(server.0.stdout.take().unwrap());
        announced.read_line(&mut number).unwrap();
        Self {
            _server: server,
            display: format!(":{}", number.trim().parse::<u32>().unwrap()),
            folder,
        }
    }

    fn xdotool(&self, args: &str) -> String {
        let mut xdotool = Command::new("xdotool");
        xdotool.env("DISPLAY", &self.display).args(args.split(' '));
        let output = xdotool.output().expect("this test needs xdotool");
        String::from_utf8_lossy(&output.stdout).trim().to_owned()
    }

    /// The top left of the screen, from the XWD file that Xvfb keeps it in.
    fn screenshot(&self, [width, height]: [u32; 2]) -> Texture {
        let bytes = std::fs::read(self.folder.path().join("Xvfb_screen0")).unwrap();
        let field = |i: usize| u32::from_be_bytes(bytes.as_chunks().0[i]) as usize;
        let (header, row, colors) = (field(0), field(12), field(19));
        let rows = bytes[header + 12 * colors..]
            .chunks(row)
            .take(height as usize);
        let pixels = rows.flat_map(|row| &row.as_chunks().0[..width as usize]);
        let pixels = pixels.map(|&[b, g, r, _]| [r, g, b, 255]);
        Texture::new(width, height, pixels.collect()).unwrap()
    }
}

fn studio(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_marume"));
    for variable in ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"] {
        command.env_remove(variable);
    }
    command
        .current_dir(folder)
        .env("WINIT_X11_SCALE_FACTOR", "1");
    command
}

/// Polls until `probe` finds something. The limit only keeps a failure from hanging.
fn wait_for<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = probe() {
            return found;
        }
        assert!(
            start.elapsed() < Duration::from_secs(120),
            "never saw {what}"
        );
        std::thread::sleep(Duration::from_millis(50));
    }
}

#[test]
fn the_window_plays_obeys_mouse_and_keys_and_shows_what_render_draws() {
    let desktop = Desktop::start();
    let folder = desktop.folder.path();
    let report = std::fs::File::create(folder.join("report.json")).unwrap();
    let mut command = studio(folder);
    command.args("studio --size 200x150 --json".split(' '));
    let mut running = Running(
        command
            .env("DISPLAY", &desktop.display)
            .stdout(report)
            .spawn()
            .unwrap(),
    );
    let window = wait_for("a frame rate in the title", || {
        assert_eq!(running.0.try_wait().unwrap(), None);
        Some(desktop.xdotool("search --name Marume.*sample.*triangles.*fps"))
            .filter(|id| !id.is_empty())
    });
    desktop.xdotool(&format!(
        "windowmove {window} 0 0 windowfocus --sync {window}"
    ));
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
        let before = std::mem::replace(&mut last, desktop.screenshot(SIZE));
        let is_backdrop = |y| (150..230).contains(&pixel(&last, width as usize - 1, y)[2]);
        let is_drawn = (0..30).all(is_backdrop);
        (is_drawn && before == last).then(|| last.clone())
    });
    desktop.xdotool("key Escape");
    assert!(wait_for("the exit", || running.0.try_wait().unwrap()).success());

    let report = std::fs::read(folder.join("report.json")).unwrap();
    let report: serde_json::Value = serde_json::from_slice(&report).unwrap();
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
    render(folder, &format!("-o same.png --frames 1 --lattice {view}"));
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
