//! Headless Chromium, driven through the DevTools protocol on a pipe, and a server on loopback.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use base64::Engine;
use marume::mesh::Texture;
use serde_json::{Value, json};

pub const WEBGPU: &str = "--enable-unsafe-webgpu --enable-features=Vulkan --use-vulkan=swiftshader \
    --use-webgpu-adapter=swiftshader --use-angle=swiftshader";

const QUIET: &str = "--headless --remote-debugging-pipe --hide-scrollbars --no-first-run \
    --disable-quic --disable-background-networking --disable-component-update --disable-sync";

/// Chromium wants its pipe on descriptors 3 and 4, and as root starts only without its sandbox.
const LAUNCH: &str = r#"[ "$(id -u)" = 0 ] && set -- --no-sandbox "$@"
    exec "${CHROMIUM:-chromium}" "$@" 3<&0 4>&1 </dev/null >/dev/null"#;

/// So long that only a hang reaches it.
const PATIENCE: Duration = Duration::from_secs(300);

pub struct Browser {
    child: Child,
    messages: Receiver<Value>,
    last_id: u64,
    session: Option<Value>,
    events: Vec<Value>,
    folder: tempfile::TempDir,
}

impl Browser {
    /// One blank tab, in which every page will have `spy`.
    pub fn new(flags: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut child = Command::new("sh")
            .args(["-c", LAUNCH, "sh"])
            .args(QUIET.split_whitespace().chain(flags.split_whitespace()))
            .arg("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
            .arg(format!("--user-data-dir={}", folder.path().display()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(std::fs::File::create(folder.path().join("errors")).unwrap())
            .spawn()
            .unwrap();
        let (output, (sender, messages)) = (child.stdout.take().unwrap(), channel());
        std::thread::spawn(move || {
            let mut texts = BufReader::new(output).split(0).map_while(Result::ok);
            texts.all(|text| sender.send(serde_json::from_slice(&text).unwrap()).is_ok())
        });
        let mut browser = Self {
            child,
            messages,
            last_id: 0,
            session: None,
            events: Vec::new(),
            folder,
        };
        let tab = browser.call("Target.createTarget", json!({"url": "about:blank"}));
        let attach = json!({"targetId": tab["targetId"], "flatten": true});
        browser.session = Some(browser.call("Target.attachToTarget", attach)["sessionId"].take());
        for domain in ["Page", "Runtime", "Log", "Network"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        browser.ahead_of_pages(include_str!("../../web/test/spy.js"));
        browser.resize(super::SIZE, 1);
        browser
    }

    pub fn call(&mut self, method: &str, params: Value) -> Value {
        self.last_id += 1;
        let mut message = json!({"id": self.last_id, "method": method, "params": params});
        if let Some(session) = &self.session {
            message["sessionId"] = session.clone();
        }
        // A failure shows below, with what Chromium had to say.
        write!(self.child.stdin.as_ref().unwrap(), "{message}\0").ok();
        loop {
            let mut reply = self
                .messages
                .recv_timeout(PATIENCE)
                .unwrap_or_else(|cause| {
                    let errors = std::fs::read_to_string(self.folder.path().join("errors"));
                    panic!(
                        "Chromium did not answer {message}: {cause}\n{}",
                        errors.unwrap()
                    )
                });
            if reply["id"] == self.last_id {
                assert!(reply["error"].is_null(), "{message}: {reply}");
                return reply["result"].take();
            }
            self.events.push(reply);
        }
    }

    pub fn ahead_of_pages(&mut self, source: &str) {
        self.call(
            "Page.addScriptToEvaluateOnNewDocument",
            json!({"source": source}),
        );
    }

    /// Opens a page, whose first viewer becomes `viewer`.
    pub fn open(&mut self, url: &str) {
        self.call("Page.navigate", json!({"url": url}));
        self.run(
            "while (document.readyState != 'complete') await spy.sleep(10);
            window.viewer = document.querySelector('marume-viewer')",
        );
    }

    /// Runs the body of an async function in the page.
    pub fn run(&mut self, body: &str) -> Value {
        let expression = format!("(async () => {{ {body} }})()");
        let params = json!({"expression": expression, "awaitPromise": true, "returnByValue": true});
        let mut reply = self.call("Runtime.evaluate", params);
        assert!(reply["exceptionDetails"].is_null(), "{body}: {reply}");
        reply["result"]["value"].take()
    }

    /// Waits for a viewer to load or fail, and returns `load` or its message.
    pub fn outcome(&mut self) -> Value {
        self.run("return spy.outcomes()")
    }

    pub fn resize(&mut self, [width, height]: [u32; 2], ratio: u32) {
        let metrics =
            json!({"width": width, "height": height, "deviceScaleFactor": ratio, "mobile": false});
        self.call("Emulation.setDeviceMetricsOverride", metrics);
    }

    /// The window once it is at rest, without the viewers' buttons, messages and focus rings.
    pub fn picture(&mut self) -> Texture {
        let dress = |value: &str| {
            format!(
                "for (const {{shadowRoot}} of document.querySelectorAll('marume-viewer'))
                for (const {{style, localName}} of shadowRoot.children)
                style[localName == 'canvas' ? 'outline' : 'display'] = localName == 'slot' ? '' : '{value}';"
            )
        };
        self.run(&(dress("none") + "await spy.settle()"));
        let shot = self.call("Page.captureScreenshot", json!({}));
        self.run(&dress(""));
        let png = base64::engine::general_purpose::STANDARD.decode(shot["data"].as_str().unwrap());
        let path = self.folder.path().join("shot.png");
        std::fs::write(&path, png.unwrap()).unwrap();
        marume::io::png::read(path).unwrap()
    }

    pub fn drag(&mut self, button: &str, from: [i32; 2], to: [i32; 2]) {
        for (kind, [x, y]) in [
            ("mousePressed", from),
            ("mouseMoved", to),
            ("mouseReleased", to),
        ] {
            let event = json!({"type": kind, "x": x, "y": y, "button": button, "clickCount": 1});
            self.call("Input.dispatchMouseEvent", event);
        }
    }

    pub fn touch(&mut self, from: &[[i32; 2]], to: &[[i32; 2]]) {
        for (kind, points) in [("touchStart", from), ("touchMove", to), ("touchEnd", &[])] {
            let points = (0..)
                .zip(points)
                .map(|(id, [x, y])| json!({"id": id, "x": x, "y": y}));
            let event = json!({"type": kind, "touchPoints": Vec::from_iter(points)});
            self.call("Input.dispatchTouchEvent", event);
        }
    }

    pub fn press(&mut self, key: &str) {
        for kind in ["keyDown", "keyUp"] {
            self.call("Input.dispatchKeyEvent", json!({"type": kind, "key": key}));
        }
    }

    /// Every URL that has been asked for, but those that hold their own data.
    pub fn requests(&self) -> Vec<&str> {
        let sent = (self.events.iter()).filter(|e| e["method"] == "Network.requestWillBeSent");
        let urls = sent.map(|event| event["params"]["request"]["url"].as_str().unwrap());
        urls.filter(|url| !url.starts_with("data:")).collect()
    }

    /// Takes all that the console has shown.
    pub fn console(&mut self) -> Vec<String> {
        self.run("await spy.sleep(50)");
        let shown = [
            "Log.entryAdded",
            "Runtime.consoleAPICalled",
            "Runtime.exceptionThrown",
        ];
        let entries = self
            .events
            .extract_if(.., |e| shown.iter().any(|&s| e["method"] == s));
        entries.map(|entry| entry["params"].to_string()).collect()
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // Chromium quits when its pipe closes.
        drop(self.child.stdin.take());
        self.child.wait().ok();
    }
}

/// Serves the files of a folder for as long as the tests run, and returns its URL.
pub fn serve(folder: &Path) -> String {
    let (listener, folder) = (TcpListener::bind("127.0.0.1:0").unwrap(), folder.to_owned());
    let url = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let folder = folder.clone();
            std::thread::spawn(move || {
                let lines = BufReader::new(&stream).lines().map_while(Result::ok);
                let head = Vec::from_iter(lines.take_while(|line| !line.is_empty()));
                let name = head.first()?.split(' ').nth(1)?.rsplit('/').next()?;
                let body = std::fs::read(folder.join(name));
                let status = if body.is_ok() {
                    "200 OK"
                } else {
                    "404 Not Found"
                };
                write!(
                    stream,
                    "HTTP/1.0 {status}\r\nCache-Control: no-store\r\n\r\n"
                )
                .ok()?;
                stream.write_all(&body.unwrap_or_default()).ok()
            });
        }
    });
    url
}
