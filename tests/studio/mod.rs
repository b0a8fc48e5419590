//! The studio in a real window, on an X server of each test's own, worked by `xdotool`.
#![cfg(target_os = "linux")]

mod editing;
mod viewing;

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use marume::mesh::Texture;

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
        xvfb.args(
            "-displayfd 1 -nolisten tcp -noreset -br -screen 0 1400x900x24 -fbdir".split(' '),
        );
        // It complains of every display number that is taken.
        xvfb.arg(folder.path()).stderr(Stdio::null());
        let spawned = xvfb.stdout(Stdio::piped()).spawn();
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

    /// Starts the studio, and gives its window the top left of the screen and the keyboard.
    fn open(&self, args: &str) -> Studio<'_> {
        self.open_scaled(args, "1")
    }

    fn open_scaled(&self, args: &str, scale: &str) -> Studio<'_> {
        let folder = self.folder.path();
        let [report, said] =
            ["report.json", "said.txt"].map(|name| File::create(folder.join(name)).unwrap());
        let mut command = studio(folder);
        command
            .args(["studio", "--json"])
            .args(args.split(' '))
            .stdout(report)
            .stderr(said);
        command
            .env("DISPLAY", &self.display)
            .env("RUST_LOG", "marume::gpu::pipelines=debug")
            .env("WINIT_X11_SCALE_FACTOR", scale);
        let mut studio = Studio {
            desktop: self,
            process: Running(command.spawn().unwrap()),
            window: String::new(),
            heard: 0,
        };
        studio.window = studio.wait_for_title("fps");
        self.xdotool(&format!(
            "windowmove {0} 0 0 windowfocus --sync {0}",
            studio.window
        ));
        studio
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

struct Studio<'a> {
    desktop: &'a Desktop,
    process: Running,
    window: String,
    /// How much of its standard error has been waited for.
    heard: usize,
}

impl Studio<'_> {
    fn said(&self) -> String {
        std::fs::read_to_string(self.desktop.folder.path().join("said.txt")).unwrap()
    }

    fn assert_well(&mut self) {
        let said = self.said();
        assert_eq!(self.process.0.try_wait().unwrap(), None, "{said}");
        assert!(
            !said.contains("error:") && !said.contains("panicked"),
            "{said}"
        );
    }

    /// Returns the window.
    fn wait_for_title(&mut self, pattern: &str) -> String {
        wait_for(pattern, || {
            self.assert_well();
            let search = format!("search --name ^Marume.*{}", pattern.replace(' ', "."));
            Some(self.desktop.xdotool(&search)).filter(|id| !id.is_empty())
        })
    }

    /// Waits until it says something that starts so, and returns that line.
    fn hear(&mut self, start: &str) -> String {
        wait_for(start, || {
            self.assert_well();
            let said = self.said();
            let from = self.heard + said[self.heard..].find(start)?;
            self.heard = from + said[from..].find('\n')?;
            Some(said[from..self.heard].to_owned())
        })
    }

    /// Waits for a good end, and returns what `--json` printed.
    fn report(mut self) -> serde_json::Value {
        assert!(
            wait_for("the exit", || self.process.0.try_wait().unwrap()).success(),
            "{}",
            self.said()
        );
        serde_json::from_slice(
            &std::fs::read(self.desktop.folder.path().join("report.json")).unwrap(),
        )
        .unwrap()
    }
}

fn studio(folder: &Path) -> Command {
    let mut command = crate::support::program();
    for variable in ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"] {
        command.env_remove(variable);
    }
    command
        .current_dir(folder)
        .env("MARUME_RECOVERY", folder.join("recovery"))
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
            start.elapsed() < Duration::from_secs(30),
            "never saw {what}"
        );
        std::thread::sleep(Duration::from_millis(50));
    }
}
